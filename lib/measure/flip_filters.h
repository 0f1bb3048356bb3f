// What FLIP's kernels work with.
#pragma once

#include <vector>

#include "color/matrix.h"
#include "image/pixels.h"

namespace hdrgrade {

// FLIP's separable filters. The colour's stand for the eye's contrast sensitivity, and the others find edges and
// points.
struct FlipFilters {
  // The weights at one distance from the centre. `edge` has the opposite sign on the other side.
  struct Taps {
    float luminance, red_green;
    float blue_wide, blue_narrow;  // Yellow-blue is the sum of two blurs.
    float gaussian, edge, point;
  };

  explicit FlipFilters(double pixels_per_degree);
  int radius() const { return static_cast<int>(taps.size()) - 1; }

  std::vector<Taps> taps;
  int narrow_radius = 0;  // Beyond it, `luminance` and `red_green` are too small for a float to show.
  float wide_share = 0;   // Of the yellow-blue blur.
};

// From Rec.709 to y, x - y and y - z, where x, y and z are XYZ over white's. The matrix is that of NVIDIA's tool.
struct FlipMatrices {
  FlipMatrices();

  Mat3 xyz_from_rgb, opponent_from_rgb, rgb_from_opponent;
};

// The planes of a row that has been filtered down the columns, in the order of FlipFilters::Taps.
enum FlipDown {
  kDownLuminance,
  kDownRedGreen,
  kDownWide,
  kDownNarrow,
  kDownGaussian,
  kDownEdge,
  kDownPoint,
  kDownPlanes
};

// One picture's row as the eye takes it.
struct FlipSeen {
  Pixels color;  // CIELAB, with Hunt's effect.
  Run edge, point;
};

}  // namespace hdrgrade
