#include "io/lut/cube_file.h"

#include <charconv>
#include <cmath>
#include <set>

#include "base/fail.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr size_t kMaxLineBytes = 250;  // What Adobe's specification lets a writer use.
constexpr double kMaxMagnitude = 1e12;

class CubeParser {
 public:
  explicit CubeParser(const std::string& name) : name_(name) {}

  CubeLut Parse(std::string_view text) {
    text_bytes_ = text.size();
    while (!text.empty()) {
      ++line_;
      if (entries_ < Expected() && TakePlainEntry(text)) continue;
      const size_t end = std::min(text.find('\n'), text.size());
      rest_ = text.substr(0, end);
      rest_ = Trim(rest_.substr(0, rest_.find('#')));
      text.remove_prefix(std::min(end + 1, text.size()));
      if (rest_.empty()) continue;
      const bool is_word = (rest_[0] | 0x20) >= 'a' && (rest_[0] | 0x20) <= 'z';
      if (is_word) {
        Keyword();
      } else {
        Entry();
      }
    }
    if (Expected() == 0) Fail("the file ends with no LUT_1D_SIZE or LUT_3D_SIZE, so it is no .cube LUT");
    if (entries_ < Expected()) Fail(fmt::format("the file ends after {} entries, expected {}", entries_, Expected()));
    // DOMAIN_MIN and DOMAIN_MAX belong to whichever table comes first.
    CubeLut::Table& first = lut_.shaper.size > 0 ? lut_.shaper : lut_.cube;
    if (seen_.contains("domain_min")) first.low = domain_.low;
    if (seen_.contains("domain_max")) first.high = domain_.high;
    line_ = range_line_;
    for (size_t c = 0; c < 3; ++c) {
      if (lut_.shaper.high[c] - lut_.shaper.low[c] < 1e-9 || lut_.cube.high[c] - lut_.cube.low[c] < 1e-9) {
        Fail("the input range is empty, expected its minimum below its maximum");
      }
    }
    return std::move(lut_);
  }

 private:
  [[noreturn]] void Fail(const std::string& message) const {
    FailFile(name_, "line {}: {}", std::max<size_t>(line_, 1), message);
  }

  size_t Expected() const { return Size(lut_.shaper.size) + Size(lut_.cube.size * lut_.cube.size * lut_.cube.size); }

  std::string_view Word() {
    size_t length = 0;
    while (length < rest_.size() && rest_[length] != ' ' && rest_[length] != '\t') ++length;
    const std::string_view word = rest_.substr(0, length);
    rest_ = Trim(rest_.substr(length));
    return word;
  }

  // The rest of the line.
  Vec3 Numbers(size_t count) {
    Vec3 numbers{};
    for (size_t i = 0; i < count; ++i) {
      if (rest_.empty()) Fail(fmt::format("has {} numbers, expected {}", i, count));
      const std::string_view word = Word();
      const auto number = ParseNumber(word);
      if (!number || std::abs(*number) > kMaxMagnitude)
        Fail(fmt::format("has \"{}\", expected a number within 1e12", word.substr(0, 40)));
      numbers[i] = *number;
    }
    if (!rest_.empty()) Fail(fmt::format("has more than the {} numbers expected", count));
    return numbers;
  }

  int TableSize(int limit) {
    const double size = Numbers(1)[0];
    if (size < 2 || size > limit || size != std::floor(size))
      Fail(fmt::format("the size is {}, expected 2 up to the limit of {}", size, limit));
    return Int(size);
  }

  void ReadRange(CubeLut::Table& table) {
    const Vec3 range = Numbers(2);
    table.low.fill(range[0]);
    table.high.fill(range[1]);
    range_line_ = line_;
  }

  void Keyword() {
    const std::string_view word = Word();
    const std::string keyword = Lower(word);
    if (keyword.starts_with("title")) return;
    if (entries_ > 0) Fail(fmt::format("has \"{}\", expected three numbers", word.substr(0, 40)));
    if (!seen_.insert(keyword).second) Fail(fmt::format("{} is repeated", word));
    if (keyword == "lut_1d_size") {
      lut_.shaper.size = TableSize(kMaxShaperSize);
    } else if (keyword == "lut_3d_size") {
      lut_.cube.size = TableSize(kMaxCubeSize);
    } else if (keyword == "lut_1d_input_range" || keyword == "lut_3d_input_range") {
      ReadRange(keyword[4] == '1' ? lut_.shaper : lut_.cube);
    } else if (keyword == "domain_min" || keyword == "domain_max") {
      (keyword == "domain_min" ? domain_.low : domain_.high) = Numbers(3);
      range_line_ = line_;
    } else if (keyword == "lut_in_video_range" || keyword == "lut_out_video_range") {
      (keyword == "lut_in_video_range" ? lut_.video_range_in : lut_.video_range_out) = true;
    } else {
      Fail(fmt::format("\"{}\" is no .cube keyword that hdrgrade knows", word.substr(0, 40)));
    }
  }

  // A shortcut for the usual line, which is three numbers and nothing else. There may be millions.
  bool TakePlainEntry(std::string_view& text) {
    const char* at = text.data();
    const char* end = at + text.size();
    Vec3 numbers{};
    for (size_t i = 0; i < 3; ++i) {
      const auto [next, error] = std::from_chars(at, end, numbers[i]);
      at = next + (i == 2 && next != end && *next == '\r' ? 1 : 0);
      if (error != std::errc() || at == end || *at++ != (i == 2 ? '\n' : ' ') ||
          !(std::abs(numbers[i]) <= kMaxMagnitude))
        return false;
    }
    text.remove_prefix(Size(at - text.data()));
    Add(numbers);
    return true;
  }

  void Add(const Vec3& v) {
    std::vector<float>& table = (entries_ < Size(lut_.shaper.size) ? lut_.shaper : lut_.cube).entries;
    // No more than the file can hold, whatever size its header claims.
    if (entries_ == Size(lut_.shaper.size)) table.reserve(std::min(Expected(), text_bytes_ / 6) * CubeLut::kStride);
    for (const double value : {v[0], v[1], v[2], 0.0}) table.push_back(Float(value));
    ++entries_;
  }

  void Entry() {
    if (Expected() == 0) Fail("has an entry before LUT_1D_SIZE or LUT_3D_SIZE");
    if (entries_ == Expected()) Fail(fmt::format("has more than the {} entries expected", Expected()));
    Add(Numbers(3));
  }

  const std::string& name_;
  CubeLut lut_;
  CubeLut::Table domain_;
  std::set<std::string> seen_;
  std::string_view rest_;
  size_t line_ = 0;
  size_t range_line_ = 0;
  size_t entries_ = 0;
  size_t text_bytes_ = 0;
};

// ASCII with LF or CRLF, which the parser takes as it is.
bool NeedsNoDecoding(std::string_view bytes) {
  uint8_t odd = 0;
  for (size_t i = 0; i + 1 < bytes.size(); ++i) {
    const auto byte = static_cast<uint8_t>(bytes[i]);
    odd |= static_cast<uint8_t>(Int(byte == 0) | Int(byte > 127) | (Int(byte == '\r') & Int(bytes[i + 1] != '\n')));
  }
  return odd == 0 && bytes.ends_with('\n');
}

}  // namespace

CubeLut ParseCubeFile(std::string_view bytes, const std::string& name) {
  return NeedsNoDecoding(bytes) ? ParseCube(bytes, name) : ParseCube(DecodeTextFile(bytes), name);
}

CubeLut ParseCube(std::string_view text, const std::string& name) { return CubeParser(name).Parse(text); }

std::string FormatCube(const CubeLut& lut, const std::vector<std::string>& comments) {
  std::string text;
  for (const std::string& comment : comments) {
    const std::string printable = Printable(comment);
    for (const std::string_view line : CutToLength(printable, kMaxLineBytes - std::string_view("# \n").size()))
      text += fmt::format("# {}\n", line);
  }
  text += fmt::format("LUT_3D_SIZE {}\n", lut.cube.size);
  const std::vector<float>& entries = lut.cube.entries;
  for (size_t i = 0; i < entries.size(); i += CubeLut::kStride) {
    text += fmt::format("{:.6f} {:.6f} {:.6f}\n", entries[i], entries[i + 1], entries[i + 2]);
  }
  return text;
}

}  // namespace hdrgrade
