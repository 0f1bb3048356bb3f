// What one frame shows by itself.
#pragma once

#include "io/reader.h"
#include "jobs/qc/findings.h"

namespace hdrgrade {

struct FrameFaults {
  std::vector<Finding> findings;
  FrameTraits traits;
  uint64_t checksum = 0;         // Of its picture's stored pixels.
  std::optional<double> median;  // Luminance, without black. Not set for data.
  bool is_black = false;
};

// Decodes every layer. Throws a file error.
FrameFaults LookAtFrame(const Input& input, int64_t max_pixels);

}  // namespace hdrgrade
