#include "jobs/sheet/wedge.h"

#include <cmath>

#include "base/fail.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr size_t kMostShownBytes = 80;

std::vector<std::string_view> SplitOutsideBrackets(std::string_view text) {
  std::vector<std::string_view> items;
  size_t start = 0;
  int depth = 0;
  bool is_quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (is_quoted) {
      is_quoted = c != '"';
      i += c == '\\' ? 1 : 0;
    } else if (c == ',' && depth <= 0) {
      items.push_back(text.substr(start, i - start));
      start = i + 1;
    } else {
      is_quoted = c == '"';
      depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
    }
  }
  items.push_back(text.substr(start));
  return items;
}

// Returns false if the text does not start with two numbers around two dots.
bool AddSteps(std::string_view text, std::vector<std::string>& values) {
  const size_t dots = text.find("..");
  if (dots == std::string_view::npos) return false;
  const size_t cross = std::min(text.find_first_of("xX", dots), text.size());
  const auto first = ParseNumber(Trim(text.substr(0, dots)));
  const auto last = ParseNumber(Trim(text.substr(dots + 2, cross - dots - 2)));
  if (!first || !last) return false;
  const int64_t count = cross < text.size() ? ParseInteger(Trim(text.substr(cross + 1))).value_or(0) : 0;
  if (count < 2 || Size(count) > kMaxCells) {
    FailUsage("--vary has \"{}\", expected a range with 2 to {} steps, such as -1..1x5",
              text.substr(0, kMostShownBytes), kMaxCells);
  }
  // What is left of 0 after rounding would show as 1e-17.
  const double negligible = 1e-12 * std::max(std::abs(*first), std::abs(*last));
  for (int64_t i = 0; i < count; ++i) {
    const double value = std::lerp(*first, *last, Double(i) / Double(count - 1));
    values.push_back(fmt::format("{:.6g}", std::abs(value) <= negligible ? 0 : value));
  }
  return true;
}

}  // namespace

Wedge Wedge::Parse(std::string_view text) {
  const size_t equals = text.find('=');
  Wedge wedge{std::string(Trim(text.substr(0, equals))), {}};
  if (equals == std::string_view::npos || wedge.key.empty())
    FailUsage("--vary has \"{}\", expected KEY=A,B,..., such as exposure=-1,0,1", text.substr(0, kMostShownBytes));
  for (const std::string_view item : SplitOutsideBrackets(text.substr(equals + 1))) {
    if (Trim(item).empty()) FailUsage("--vary {} has an empty value", wedge.key);
    if (!AddSteps(item, wedge.values)) wedge.values.emplace_back(Trim(item));
    if (wedge.values.size() > kMaxCells) FailUsage("--vary {} passes the limit of {} cells", wedge.key, kMaxCells);
  }
  return wedge;
}

}  // namespace hdrgrade
