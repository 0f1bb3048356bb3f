#include "image/metadata.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "base/format.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

template <class Number>
std::vector<Number> NumbersIn(std::string_view bytes) {
  std::vector<Number> numbers(bytes.size() / sizeof(Number));
  if (!numbers.empty()) std::memcpy(numbers.data(), bytes.data(), numbers.size() * sizeof(Number));
  return numbers;
}

template <class Number>
std::string ListOf(std::string_view bytes, std::string_view separator = ", ") {
  constexpr size_t kMostNumbers = 16;  // A 4 x 4 matrix.
  std::vector<std::string> texts;
  for (const Number number : NumbersIn<Number>(bytes.substr(0, kMostNumbers * sizeof(Number))))
    texts.push_back(fmt::format("{}", number));
  return Join(texts, separator);
}

// Each string follows its length.
std::string StringsIn(std::string_view bytes) {
  std::string text;
  for (const char* separator = ""; bytes.size() >= sizeof(uint32_t); separator = ", ") {
    const size_t length = NumbersIn<uint32_t>(bytes.substr(0, sizeof(uint32_t))).front();
    const std::string_view string = bytes.substr(sizeof(uint32_t), length);
    text.append(separator).append(string);
    bytes.remove_prefix(sizeof(uint32_t) + string.size());
  }
  return text;
}

// SMPTE 12M: a byte each for frames, seconds, minutes and hours, in decimal digits, with flags above them.
std::string TimecodeIn(std::string_view bytes) {
  if (bytes.size() < 4) return {};
  constexpr int kDropFrame = 0x40;
  return fmt::format("{:02x}:{:02x}:{:02x}{}{:02x}", bytes[3] & 0x3F, bytes[2] & 0x7F, bytes[1] & 0x7F,
                     (bytes[0] & kDropFrame) != 0 ? ';' : ':', bytes[0] & 0x3F);
}

}  // namespace

std::string TextOf(const MetadataItem& item) {
  const auto is_one_of = [&](std::string_view types) { return std::ranges::count(Split(types, ' '), item.type) > 0; };
  if (item.type == "string") return item.value.substr(0, item.value.find_last_not_of('\0') + 1);
  if (item.type == "stringvector") return StringsIn(item.value);
  if (item.type == "timecode") return TimecodeIn(item.value);
  if (item.type == "rational") return ListOf<int32_t>(item.value, "/");
  if (is_one_of("int v2i v3i box2i keycode")) return ListOf<int32_t>(item.value);
  if (is_one_of("float v2f v3f box2f m33f m44f chromaticities floatvector")) return ListOf<float>(item.value);
  if (is_one_of("double v2d v3d m33d m44d")) return ListOf<double>(item.value);
  return {};
}

}  // namespace hdrgrade
