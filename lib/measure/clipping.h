// How much of a graded picture is at the ends of what the grade can give.
#pragma once

#include <cstdint>

#include "image/pixels.h"

namespace hdrgrade {

// Bounds on a graded pixel's largest channel, in the output's encoding.
struct ClipLevels {
  float crushed = 0;
  float clipped = 1;
};

struct ClipCounts {
  int64_t crushed = 0;
  int64_t clipped = 0;

  bool operator==(const ClipCounts&) const = default;
  void Add(const ClipCounts& other, int64_t times = 1) {
    crushed += other.crushed * times;
    clipped += other.clipped * times;
  }
};

// Counts the pixels of the run that lie in the display window and are not fully transparent.
void CountClipping(const Pixels& graded, const ClipLevels& levels, const Window& display, ClipCounts& counts);

}  // namespace hdrgrade
