// Binary PGM and PPM with all 8 or 16 bits in use, and PFM. Netpbm's pgm(5), ppm(5) and pfm(5) describe them.

#include <algorithm>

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
  const bool plain =
      floating ? std::abs(top) == 1 : (kind == "P5" || kind == "P6") && (top == UINT8_MAX || top == UINT16_MAX);
  if (!plain || !width || !height || rest.empty()) return std::nullopt;

  const SampleType type = floating ? SampleType::kFloat : top == UINT8_MAX ? SampleType::kUint8 : SampleType::kUint16;
  Raster raster;
  raster.header = PlainHeader(CheckedWindow(file.name(), "size", 0, 0, *width, *height, max_pixels), type,
                              kind == "P6" || kind == "PF" ? 3 : 1);
  // One blank ends the header. A line end from Windows is two, which only the file's size can tell from a sample.
  uint64_t offset = start.size() - rest.size() + 1;
  const uint64_t bytes = Size(raster.header.data.area() * raster.header.planes) * BytesPerSample(type);
  if (rest.starts_with("\r\n") && offset + 1 + bytes == file.size()) ++offset;
  raster.rows = [=](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    return RowsInFile(spec, InterleavedRows(spec, top < 0 ? ByteOrder::kNative : ByteOrder::kBigEndian), pixels, offset,
                      floating ? RowOrder::kBottomFirst : RowOrder::kTopFirst);
  };
  return raster;
}

}  // namespace hdrgrade
