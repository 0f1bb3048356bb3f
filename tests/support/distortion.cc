#include "support/distortion.h"

#include <cmath>
#include <numbers>

namespace hdrgrade {

Pair Distorted(const Lens& lens, const Pair& p) {
  if (lens.distortion == 0 || lens.axes == Pair{0, 0}) return p;
  const Pair q{(p[0] - 0.5) / lens.scale + 0.5, (p[1] - 0.5) / lens.scale + 0.5};
  const Pair r{lens.axes[0] * (q[0] - lens.center[0]), lens.axes[1] * (q[1] - lens.center[1])};
  const double length = std::max(std::hypot(r[0], r[1]), 1e-12);
  const double theta = 160 * std::numbers::pi / 180 * std::max(std::abs(lens.distortion), 0.01);
  const double sigma = 2 * std::tan(theta / 2);
  const double g = lens.distortion > 0 ? std::tan(std::min(length * theta, 1.57)) / (length * sigma)
                                       : std::atan(length * sigma) / (length * theta);
  return {q[0] + r[0] * (g - 1), q[1] + r[1] * (g - 1)};
}

}  // namespace hdrgrade
