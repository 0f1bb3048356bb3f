#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "ops/finish/framing.h"
#include "sequence/inputs.h"
#include "stage/operator.h"

namespace hdrgrade {

// What one output keeps of a frame until it is delivered.
struct OutputLoad {
  uint64_t bytes_per_pixel;
  const Framing& framing;  // An output may be larger than its frame.
};

// The other files that are read with a frame.
using FilesWith = std::function<std::vector<std::string>(const Item&)>;

// How many of these items may be under way at once: enough to keep every thread busy, within MemoryBudget. The size of
// a frame is taken from the first file and from the largest.
size_t FramesInFlight(const std::vector<Item>& items, const std::vector<size_t>& chosen, const Needs& needs,
                      const FilesWith& files_with, int64_t max_pixels, std::span<const OutputLoad> outputs = {});

// The same for a check that reads each of these files, and takes `copies` times as much memory as all its channels
// would as floats.
size_t ChecksInFlight(const std::vector<std::string>& paths, uint64_t copies, int64_t max_pixels);

}  // namespace hdrgrade
