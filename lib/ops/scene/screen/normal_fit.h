#pragma once

#include <optional>
#include <span>

#include "color/matrix.h"

namespace hdrgrade {

// One pixel's normal, at length 1.
struct NormalPair {
  Vec3 stored;  // In whatever axes the renderer chose.
  Vec3 of_depth;
};

// The orthogonal matrix, which may mirror, that best takes the stored normals to the depth's. There is none if the
// median error stays above 15 degrees.
std::optional<Mat3> FitNormals(std::span<const NormalPair> pairs);

}  // namespace hdrgrade
