#include "sequence/budget.h"

#include <algorithm>
#include <filesystem>

#include "base/parallel.h"
#include "base/system.h"
#include "io/reader.h"

namespace hdrgrade {
namespace {

constexpr uint64_t kStripBytes = uint64_t{8} << 20;

// 0 for a frame that the output is going to refuse.
int64_t FramedPixels(const Framing& framing, const PartLayout& part, int64_t max_pixels) {
  try {
    return framing.Place(part.display, part.pixel_aspect, "", max_pixels).frame.area();
  } catch (const Error&) {
    return 0;
  }
}

// All of a file's channels as floats.
uint64_t BytesToHold(const std::string& path, int64_t max_pixels) {
  uint64_t bytes = 0;
  try {
    // A pipe must be read only once.
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return 0;
    for (const PartLayout& part : DescribeImage(*InputFile::Open(path), max_pixels).parts)
      bytes += Size(part.data.area()) * part.channel_types.size() * sizeof(float);
  } catch (const std::exception&) {
    return 0;  // The frame fails, with a report.
  }
  return bytes;
}

// A frame that is held as floats, the outputs that wait in memory, and what the operators and the strips take.
uint64_t BytesToGrade(const std::string& path, const Needs& needs, int64_t max_pixels,
                      std::span<const OutputLoad> outputs) {
  constexpr uint64_t kPicturePlanes = 4;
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
  const size_t others = channels - std::min(channels, Size(kPicturePlanes));
  const size_t planes = kPicturePlanes + (has_pattern ? channels : std::min(others, 3 * needs.passes.size()));
  uint64_t bytes = Size(pixels) * (planes * sizeof(float) + needs.bytes_per_pixel) + needs.working_bytes + kStripBytes;
  for (const OutputLoad& output : outputs) {
    const int64_t framed = parts.empty() ? 0 : FramedPixels(output.framing, parts.front(), max_pixels);
    bytes += Size(std::max(pixels, framed)) * output.bytes_per_pixel;
  }
  return bytes;
}

// How many of `count` files fit, going by the first and the largest; at most `enough`.
size_t CountThatFits(size_t count, size_t enough, const std::function<const std::string&(size_t)>& path_of,
                     const std::function<uint64_t(size_t)>& bytes_for) {
  if (count < 2 || ThreadCount() == 1) return 1;
  uint64_t largest_file = 0;
  std::optional<size_t> largest;
  uint64_t bytes = 1;
  for (size_t i = 0; i < count; ++i) {
    std::error_code error;
    // This fails for pipes, which must be read only once.
    const uint64_t size = std::filesystem::file_size(path_of(i), error);
    if (error || path_of(i) == "-" || size <= largest_file) continue;
    if (!largest) bytes = bytes_for(i);
    largest_file = size;
    largest = i;
  }
  if (largest) bytes = std::max(bytes, bytes_for(*largest));
  return std::clamp<size_t>(MemoryBudget() / bytes, 1, enough);
}

}  // namespace

size_t FramesInFlight(const std::vector<Item>& items, const std::vector<size_t>& chosen, const Needs& needs,
                      const FilesWith& files_with, int64_t max_pixels, std::span<const OutputLoad> outputs) {
  if (needs.runs_alone) return 1;
  const auto bytes_for = [&](size_t n) {
    const Item& item = items[chosen[n]];
    uint64_t sum = BytesToGrade(item.path, needs, max_pixels, outputs);
    for (const std::string& path : files_with(item)) sum += BytesToHold(path, max_pixels);
    return sum;
  };
  return CountThatFits(
      chosen.size(), Size(ThreadCount()) + 1, [&](size_t n) -> const std::string& { return items[chosen[n]].path; },
      bytes_for);
}

size_t ChecksInFlight(const std::vector<std::string>& paths, uint64_t copies, int64_t max_pixels) {
  // A check that is done keeps little, and others need not wait while it is held up by a slow one before it.
  constexpr size_t kChecksPerThread = 4;
  return CountThatFits(
      paths.size(), kChecksPerThread * Size(ThreadCount()), [&](size_t n) -> const std::string& { return paths[n]; },
      [&](size_t n) { return copies * BytesToHold(paths[n], max_pixels) + kStripBytes; });
}

}  // namespace hdrgrade
