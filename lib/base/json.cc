#include "base/json.h"

#include <algorithm>
#include <set>
#include <vector>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr size_t kMaxNesting = 32;
constexpr size_t kMaxKeysInObject = 1000;

std::string Quoted(const std::string& text) {
  const std::string valid = ValidUtf8(text);
  return Json(valid).dump(-1, ' ', /*ensure_ascii=*/Printable(valid) != valid);
}

bool IsFlat(const Json& value) {
  const auto flat = [](const Json& item) { return item.is_primitive() || (item.is_array() && IsFlat(item)); };
  return value.empty() || (value.is_array() && std::all_of(value.begin(), value.end(), flat));
}

// A negative `depth` keeps everything on one line.
void Append(const Json& value, int depth, std::string& out) {
  if (value.is_primitive()) {
    out += value.is_string() ? Quoted(value.get<std::string>()) : value.dump();
    return;
  }
  const bool one_line = depth < 0 || IsFlat(value);
  const auto new_line = [&](int level) { out.append("\n").append(2 * static_cast<size_t>(level), ' '); };
  out += value.is_array() ? '[' : '{';
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (item != value.begin()) out += one_line ? ", " : ",";
    if (!one_line) new_line(depth + 1);
    if (value.is_object()) out += Quoted(item.key()) + ": ";
    Append(*item, one_line ? -1 : depth + 1, out);
  }
  if (!one_line) new_line(depth);
  out += value.is_array() ? ']' : '}';
}

// Overwrites comments, trailing commas and no-break spaces with spaces, so that positions in errors stay true.
void BlankExtensions(std::string& text) {
  size_t comma = std::string::npos;
  char previous = 0;
  const auto blank = [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) text[i] = text[i] == '\n' ? '\n' : ' ';
  };
  for (size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "//") == 0) blank(i, std::min(text.find('\n', i), text.size()));
    if (text.compare(i, 2, "\xC2\xA0") == 0) blank(i, i + 2);
    if (text.compare(i, 2, "/*") == 0) {
      const size_t end = text.find("*/", i + 2);
      if (end == std::string::npos) return;
      blank(i, end + 2);
    }
    const char c = text[i];
    if (c == ' ' || c == '\t' || c == '\n' || c == '\r') continue;
    if ((c == ']' || c == '}') && comma != std::string::npos) text[comma] = ' ';
    comma = c == ',' && previous != '[' && previous != '{' ? i : std::string::npos;
    previous = c;
    if (c != '"') continue;
    for (++i; i < text.size() && text[i] != '"'; ++i) i += text[i] == '\\' ? 1 : 0;
  }
}

// A first pass over the text, for what the parser would let through.
class Checker final : public Json::json_sax_t {
 public:
  explicit Checker(std::string source) : source_(std::move(source)) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_array(size_t size) override { return start_object(size); }
  bool end_array() override { return end_object(); }

  bool start_object(size_t /*size*/) override {
    if (levels_.size() == kMaxNesting) FailUsage("{}: nested deeper than the limit of {}", source_, kMaxNesting);
    levels_.emplace_back();
    return true;
  }

  bool end_object() override {
    levels_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    Level& level = levels_.back();
    level.key = name;
    if (!level.seen.insert(FoldName(name)).second) FailUsage("{}: {} is repeated, expected it once", source_, Path());
    if (level.seen.size() > kMaxKeysInObject) FailUsage("{}: an object has over {} keys", source_, kMaxKeysInObject);
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/, const Json::exception& error) override {
    const std::string message = error.what();
    const std::string near = Path().empty() ? "" : " near " + Path();
    FailUsage("{}: not valid JSON{}: {}", source_, near, message.substr(message.find("] ") + 2, 300));
  }

 private:
  struct Level {
    std::string key;
    std::set<std::string> seen;
  };

  std::string Path() const {
    std::vector<std::string> keys;
    for (const Level& level : levels_) {
      if (!level.key.empty()) keys.push_back(level.key);
    }
    return Join(keys, ".");
  }

  std::string source_;
  std::vector<Level> levels_;
};

}  // namespace

std::string FormatJson(const Json& value) {
  std::string out;
  Append(value, 0, out);
  return out + "\n";
}

std::string FormatJsonLine(const Json& value) {
  std::string out;
  Append(value, -1, out);
  return out;
}

Json ParseJson(std::string text, const std::string& source) {
  if (text.find('\0') != std::string::npos) FailUsage("{}: not valid JSON: it holds binary data", source);
  BlankExtensions(text);
  Checker checker(source);
  Json::sax_parse(text, &checker);
  return Json::parse(text);
}

Json ParseJsonFile(std::string_view bytes, const std::string& source) {
  try {
    return ParseJson(DecodeTextFile(bytes), source);
  } catch (const Error&) {
    for (std::string& text : DoubleByteReadings(bytes)) {
      BlankExtensions(text);
      if (Json::accept(text)) return ParseJson(text, source);
    }
    throw;
  }
}

}  // namespace hdrgrade
