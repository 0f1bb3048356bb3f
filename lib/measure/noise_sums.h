// What the noise test's kernels work on.
#pragma once

#include "measure/noise.h"

namespace hdrgrade {

// What is summed over a square for one channel: the difference, its square, and the two pictures' magnitudes.
template <class T>
struct Moments {
  T difference, squared, magnitudes;
};

// Over some rows, for each column of a run.
using ColumnSums = std::array<Moments<Run>, NoiseResult::kChannelCount>;

struct AreaSums {
  std::array<Moments<double>, NoiseResult::kChannelCount> moments{};
  NoiseResult::Means golden{};
  double near_magnitudes = 0;  // Of luminance, without the values that are too far to count.
};

// A variance below this share of the squared mean is only the floats' rounding, and such a square has no noise.
inline constexpr float kLeastVariance = 1e-6F;
// The t squared of a square that is off and has no noise.
inline constexpr float kCertainScore = 1e30F;

// A row of squares in a run.
struct SquareRow {
  int side;
  int aligned;      // So many start at multiples of half the side.
  Window flush;     // Columns of one more, which ends at the picture's edge. It may be empty.
  float pixels;     // In each.
  float tolerance;  // A square may be off by this times its level, and by `least_allowed`.
  float least_allowed;
};

}  // namespace hdrgrade
