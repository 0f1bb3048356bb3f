// What each pixel sees around it, by GTAO's slices (Jimenez et al. 2016).
#pragma once

#include "ops/scene/screen/pyramid.h"

namespace hdrgrade {

struct Hemisphere {
  double radius;
  double thickness;
  double quality;
};

// Both are cosine-weighted means over each pixel's hemisphere, on the screen's grid and denoised.
// The share of it that has no hit.
Plane OpenShare(const Screen& screen, const Hemisphere& hemisphere);
// The light of the hits. Misses and the backs of surfaces give `fallback`.
Plane IncomingLight(const Screen& screen, const Hemisphere& hemisphere, const Pyramid& light, const Vec3& fallback);

}  // namespace hdrgrade
