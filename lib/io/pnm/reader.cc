// PGM and PPM, binary or as text, and PFM. Netpbm's pgm(5), ppm(5) and pfm(5) describe them.

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/file_cursor.h"
#include "base/text.h"
#include "io/raster/rows.h"
#include "io/readers.h"

namespace hdrgrade {
namespace {

constexpr size_t kMaxPnmHeaderBytes = size_t{64} << 10;
constexpr std::string_view kBlanks = " \t\r\n\v\f";

// Takes the next word off the text, with the blanks and comments before it.
std::string_view TakeWord(std::string_view& text) {
  const auto skip_to = [&](size_t at) { text.remove_prefix(std::min(at, text.size())); };
  for (skip_to(text.find_first_not_of(kBlanks)); text.starts_with('#'); skip_to(text.find_first_not_of(kBlanks)))
    skip_to(text.find_first_of("\r\n"));
  const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
  skip_to(word.size());
  return word;
}

// Small renderers often write a number above the largest code for a bright pixel, which counts as that code.
template <class Sample>
void StretchCodes(Sample* row, int count, uint32_t top) {
  for (int x = 0; x < count; ++x)
    row[x] =
        static_cast<Sample>((std::min<uint32_t>(row[x], top) * std::numeric_limits<Sample>::max() + top / 2) / top);
}

// Rows in which the largest code `top` has become the largest of its type, or which PFM's scale has multiplied.
RowFormat ScaledRows(const ImageSpec& spec, ByteOrder order, double top) {
  RowFormat format = InterleavedRows(spec, order);
  const SampleType type = spec.planes.front();
  if (IsInteger(type) ? top == UINT8_MAX || top == UINT16_MAX : top == 1) return format;
  format.split = [split = std::move(format.split), type, top, planes = Int(spec.planes.size()),
                  width = spec.data.width](const uint8_t* stored, const Planes& out, int y) {
    split(stored, out, y);
    for (int plane = 0; plane < planes; ++plane) {
      uint8_t* row = out.Row(plane, y);
      if (type == SampleType::kUint8) {
        StretchCodes(row, width, static_cast<uint32_t>(top));
      } else if (type == SampleType::kUint16) {
        StretchCodes(reinterpret_cast<uint16_t*>(row), width, static_cast<uint32_t>(top));
      } else {
        for (float& value : std::span(reinterpret_cast<float*>(row), Size(width))) value *= Float(top);
      }
    }
  };
  return format;
}

// Samples as decimal numbers, between blanks and comments.
class PnmTextStream final : public RowStream {
 public:
  PnmTextStream(std::shared_ptr<const InputFile> file, uint64_t offset, const ImageSpec& spec, int top)
      : file_(std::move(file)),
        cursor_(*file_, offset),
        samples_(Size(spec.data.width) * spec.planes.size()),
        top_(top) {}

  void Next(uint8_t* row) override {
    for (size_t i = 0; i < samples_; ++i) {
      if (top_ > UINT8_MAX) {
        reinterpret_cast<uint16_t*>(row)[i] = static_cast<uint16_t>(TakeSample());
      } else {
        row[i] = static_cast<uint8_t>(TakeSample());
      }
    }
  }

 private:
  static constexpr int kEnd = -1;

  int TakeByte() {
    if (ahead_.empty()) {
      ahead_ = cursor_.Peek(1);
      cursor_.Skip(ahead_.size());
    }
    if (ahead_.empty()) return kEnd;
    const int byte = ahead_.front();
    ahead_ = ahead_.subspan(1);
    return byte;
  }

  int TakeSample() {
    std::optional<int> value;
    for (int byte = TakeByte();; byte = TakeByte()) {
      if (byte >= '0' && byte <= '9') {
        value = std::min(value.value_or(0) * 10 + (byte - '0'), top_);
        continue;
      }
      if (byte == '#') {
        while (byte != kEnd && byte != '\n' && byte != '\r') byte = TakeByte();
      }
      if (byte != kEnd && kBlanks.find(static_cast<char>(byte)) == std::string_view::npos)
        FailDamaged(*file_, "pnm", "a sample is not a whole number from 0 up");
      if (value) return *value;
      if (byte == kEnd) FailDamaged(*file_, "pnm", "it ends too soon");
    }
  }

  std::shared_ptr<const InputFile> file_;
  FileCursor cursor_;
  std::span<const uint8_t> ahead_;
  size_t samples_;  // In a row.
  int top_;
};

}  // namespace

std::optional<Raster> ReadPnmHeader(const InputFile& file, int64_t max_pixels) {
  const std::string start = file.ReadUpTo(0, kMaxPnmHeaderBytes);
  std::string_view rest = start;
  const std::string_view kind = TakeWord(rest);
  const bool floating = kind == "PF" || kind == "Pf";
  const auto width = ParseInteger(TakeWord(rest));
  const auto height = ParseInteger(TakeWord(rest));
  // The largest code, or PFM's scale, which is negative for little-endian samples.
  const double top = ParseNumber(TakeWord(rest)).value_or(0);
  const bool is_text = kind == "P2" || kind == "P3";
  const bool known =
      floating ? std::isnormal(Float(top))
               : (is_text || kind == "P5" || kind == "P6") && top >= 1 && top <= UINT16_MAX && top == std::floor(top);
  if (!known || !width || !height || rest.empty()) return std::nullopt;

  const SampleType type = floating ? SampleType::kFloat : top <= UINT8_MAX ? SampleType::kUint8 : SampleType::kUint16;
  Raster raster;
  raster.header = PlainHeader(CheckedWindow(file.name(), "size", 0, 0, *width, *height, max_pixels), type,
                              kind == "P3" || kind == "P6" || kind == "PF" ? 3 : 1);
  // One blank ends the header. A line end from Windows is two, which only the file's size can tell from a sample.
  uint64_t offset = start.size() - rest.size() + 1;
  const uint64_t bytes = Size(raster.header.data.area() * raster.header.planes) * BytesPerSample(type);
  if (rest.starts_with("\r\n") && offset + 1 + bytes == file.size()) ++offset;
  raster.rows = [=](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    if (is_text) {
      return RowsInOrder(spec, ScaledRows(spec, ByteOrder::kNative, top),
                         [=] { return std::make_unique<PnmTextStream>(pixels, offset, spec, Int(top)); });
    }
    return RowsInFile(spec, ScaledRows(spec, top < 0 ? ByteOrder::kNative : ByteOrder::kBigEndian, std::abs(top)),
                      pixels, offset, floating ? RowOrder::kBottomFirst : RowOrder::kTopFirst);
  };
  return raster;
}

}  // namespace hdrgrade
