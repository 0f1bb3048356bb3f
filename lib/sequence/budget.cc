#include "sequence/budget.h"

#include <algorithm>
#include <filesystem>

#include "base/parallel.h"
#include "base/system.h"
#include "io/reader.h"

namespace hdrgrade {
namespace {

// 0 for a frame that the output is going to refuse.
int64_t FramedPixels(const Framing& framing, const PartLayout& part, int64_t max_pixels) {
  try {
    return framing.Place(part.display, part.pixel_aspect, "", max_pixels).frame.area();
  } catch (const Error&) {
    return 0;
  }
}

// A frame that is held as floats, the outputs that wait in memory, and what the operators and the strips take.
uint64_t BytesToGrade(const std::string& path, const Needs& needs, int64_t max_pixels,
                      std::span<const OutputLoad> outputs) {
  constexpr uint64_t kPicturePlanes = 4;
  constexpr uint64_t kStripBytes = uint64_t{8} << 20;
  int64_t pixels = 0;
  size_t channels = 0;
  std::vector<PartLayout> parts;
  try {
    parts = DescribeImage(*InputFile::Open(path), max_pixels).parts;
    for (const PartLayout& part : parts) {
      pixels = std::max({pixels, part.data.area(), part.display.area()});
      channels += part.channel_types.size();
    }
  } catch (const std::exception&) {
    pixels = 0;  // It fails again, with a report, before it takes any memory.
  }
  // A pattern may match every layer.
  const bool has_pattern =
      std::ranges::any_of(needs.passes, [](const PassRequest& pass) { return !pass.pattern.empty(); });
  const size_t planes = kPicturePlanes + (has_pattern ? channels : needs.passes.size());
  uint64_t bytes = Size(pixels) * (planes * sizeof(float) + needs.bytes_per_pixel) + needs.working_bytes + kStripBytes;
  for (const OutputLoad& output : outputs) {
    const int64_t framed = parts.empty() ? 0 : FramedPixels(output.framing, parts.front(), max_pixels);
    bytes += Size(std::max(pixels, framed)) * output.bytes_per_pixel;
  }
  return bytes;
}

}  // namespace

size_t FramesInFlight(const std::vector<Item>& items, const std::vector<size_t>& chosen, const Needs& needs,
                      int64_t max_pixels, std::span<const OutputLoad> outputs) {
  if (chosen.size() < 2 || ThreadCount() == 1) return 1;
  uint64_t largest_file = 0;
  const std::string* largest = nullptr;
  uint64_t bytes = 1;
  for (const size_t item : chosen) {
    std::error_code error;
    // This fails for pipes, which must be read only once.
    const uint64_t size = std::filesystem::file_size(items[item].path, error);
    if (error || items[item].path == "-" || size <= largest_file) continue;
    if (largest == nullptr) bytes = BytesToGrade(items[item].path, needs, max_pixels, outputs);
    largest_file = size;
    largest = &items[item].path;
  }
  if (largest != nullptr) bytes = std::max(bytes, BytesToGrade(*largest, needs, max_pixels, outputs));
  return std::clamp<size_t>(MemoryBudget() / bytes, 1, Size(ThreadCount()) + 1);
}

}  // namespace hdrgrade
