// Whole files in one of the formats with a reader of their own, but for EXR.

#include <cstdlib>

#include "fuzz/targets.h"
#include "io/bytes.h"
#include "io/dpx/header.h"
#include "io/png/tags.h"
#include "io/raster/raster.h"
#include "pipeline/frame.h"

namespace hdrgrade {
namespace {

// Few changes to a PNG would otherwise get past its chunks' checksums.
std::string WithValidChunks(std::string png) {
  constexpr size_t kFrameBytes = kPngChunkLeadBytes + kPngChunkChecksumBytes;
  for (size_t at = kPngSignature.size(); at + kFrameBytes <= png.size();) {
    const size_t length = LoadBig32(png, at);
    if (length > png.size() - at - kFrameBytes) break;
    png.replace(at, kFrameBytes + length, PngChunk(png.substr(at + 4, 4), png.substr(at + kPngChunkLeadBytes, length)));
    at += kFrameBytes + length;
  }
  return png;
}

}  // namespace

void FuzzRaster(const std::string& input, std::string_view only) {
  constexpr int64_t kMaxPixels = 1 << 14;
  constexpr size_t kUnmendedEvery = 4;  // So that wrong checksums are tried too.
  const bool mend = input.starts_with(kPngSignature) && input.size() % kUnmendedEvery != 0;
  const auto file = std::make_shared<const InputFile>("fuzz", mend ? WithValidChunks(input) : input);
  for (const Format& format : Formats()) {
    if (format.read_header == nullptr || format.name != only) continue;
    if (!format.recognises(std::string_view(input).substr(0, kSniffedBytes))) continue;
    if (format.name == "dpx") TagsOfDpx(input);
    // What OpenImageIO decodes is its own project's to fuzz.
    if (!format.read_header(*file, kMaxPixels)) return;
    WithThreads(1, [&] {
      const Input opened = OpenImage(file, {.max_pixels = kMaxPixels});
      if (!IsUsable(opened.source->spec.color_space.primaries)) std::abort();
      Frame(opened.source).Hold();
    });
  }
}

}  // namespace hdrgrade
