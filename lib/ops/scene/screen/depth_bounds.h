#pragma once

#include "ops/scene/screen/surfaces.h"

namespace hdrgrade {

// The nearest and the farthest surface around each of a frame's tiles, so that a ray can skip what it clears.
struct DepthBounds {
  static constexpr int kGrowth = 4;  // From a level's tiles to the next's.
  static constexpr int kLevels = 3;
  // The channels. The second is the least w, negated, so that both are maxima. The sky counts in neither.
  static constexpr int kNearest = 0, kFarthest = 1;

  DepthBounds(const Surfaces& surfaces, int finest_side);

  std::array<int, kLevels> sides{};
  std::array<Plane, kLevels> levels;  // Each over its tile and the eight around it.
};

}  // namespace hdrgrade
