#pragma once

#include <functional>

#include "ops/scene/screen/screen.h"

namespace hdrgrade {

// Colours on the screen's grid, and their means over squares of 2 to 32 a side. A sample that stands for many pixels
// reads one of those, so that a small lamp is neither missed nor counted many times.
struct Pyramid {
  static constexpr int kCoarsest = 32;
  static constexpr int kWeight = 3;  // The channel after the colour: the share of a square that counts.

  // Turns a run's colours into those to keep, and its alpha into their weight.
  using Painter = std::function<void(Pixels& run)>;

  int rows = 0;  // Of the finest level, rounded up so that it halves evenly. Each next one lies below the last.
  Plane levels;
  Plane squares = {};  // The same for reading at scattered places: each one's colour and weight, side by side.
};

// Of the picture as the operator sees it. The sky has no weight. Each worker calls `new_painter` once.
Pyramid BuildPyramid(const Screen& screen, const WholeFrame& picture,
                     const std::function<Pyramid::Painter()>& new_painter);
// Of each surface's own colour, over its alpha, with small lamps and glints dimmed.
Pyramid BuildPyramid(const Screen& screen, const WholeFrame& picture);

}  // namespace hdrgrade
