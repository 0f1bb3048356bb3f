// Finds the buckets that a render has lost.
#pragma once

#include <functional>
#include <vector>

#include "image/window.h"

namespace hdrgrade {

inline constexpr int kLeastHole = 16;  // Pixels a side.

struct BlackSpan {
  int begin, end;
  bool operator==(const BlackSpan&) const = default;
};
// The stretches of a row that are exactly 0 and at least kLeastHole long, from left to right.
using BlackSpans = std::vector<BlackSpan>;

// Black rectangles with light along each side that is not the picture's edge. Several that touch give the one window
// around them all. They come from the top down. Under a lossy codec, the light may start a few pixels away.
std::vector<Window> FindHoles(const std::vector<BlackSpans>& rows, int width, bool is_lossy,
                              const std::function<float(int x, int y)>& luminance);

}  // namespace hdrgrade
