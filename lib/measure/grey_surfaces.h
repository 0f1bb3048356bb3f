// Finds a scene's light in the colour of the surfaces that seem grey.
#pragma once

#include <optional>

#include "color/matrix.h"
#include "image/grid.h"

namespace hdrgrade {

inline constexpr double kGreySurfacesSide = 600;  // The longer side that the constants are for.
inline constexpr double kLeastConeShare = 0.02;   // Of the strongest cone. Under that, no light can be made white.

struct LightEstimate {
  Vec3 cones;  // At any scale.
  bool is_uncertain = false;
};

// Takes what GreynessOf does. Nothing if too few cells have any contrast.
std::optional<LightEstimate> LightOnGreySurfaces(const Grid& colors, const Grid& weights, const Mat3& to_cones);

}  // namespace hdrgrade
