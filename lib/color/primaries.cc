#include "color/primaries.h"

#include <cmath>

namespace hdrgrade {
namespace {

Mat3 UnadaptedXyzFromRgb(const Primaries& p) {
  const auto z = [](Chromaticity c) { return 1 - c.x - c.y; };
  const Mat3 columns =
      FromRows({p.red.x, p.green.x, p.blue.x}, {p.red.y, p.green.y, p.blue.y}, {z(p.red), z(p.green), z(p.blue)});
  return columns * Diagonal(Inverse(columns) * XyzOf(p.white));
}

}  // namespace

bool SamePrimaries(const Primaries& a, const Primaries& b) {
  const auto same = [](Chromaticity p, Chromaticity q) { return std::hypot(p.x - q.x, p.y - q.y) < 6e-4; };
  return same(a.red, b.red) && same(a.green, b.green) && same(a.blue, b.blue) && same(a.white, b.white);
}

bool IsUsable(const Primaries& primaries) {
  const Mat3 xyz_from_rgb = XyzFromRgb(primaries);
  return primaries.white.y > 0 && Near(xyz_from_rgb, Mat3(), 100) && Near(Inverse(xyz_from_rgb), Mat3(), 1000);
}

Vec3 XyzOf(Chromaticity white) { return {white.x / white.y, 1, (1 - white.x - white.y) / white.y}; }

Chromaticity PlanckianWhite(double kelvin) {
  const auto cubic = [](double t, double c3, double c2, double c1, double c0) {
    return ((c3 * t + c2) * t + c1) * t + c0;
  };
  const double t = 1000 / kelvin;
  const double x = kelvin <= 4000 ? cubic(t, -0.2661239, -0.2343589, 0.8776956, 0.179910)
                                  : cubic(t, -3.0258469, 2.1070379, 0.2226347, 0.240390);
  if (kelvin <= 2222) return {x, cubic(x, -1.1063814, -1.34811020, 2.18555832, -0.20219683)};
  if (kelvin <= 4000) return {x, cubic(x, -0.9549476, -1.37418593, 2.09137015, -0.16748867)};
  return {x, cubic(x, 3.0817580, -5.87338670, 3.75112997, -0.37001483)};
}

Mat3 BradfordAdaptation(Chromaticity from, Chromaticity to) {
  return Inverse(kBradfordCones) * Diagonal(Ratio(kBradfordCones * XyzOf(to), kBradfordCones * XyzOf(from))) *
         kBradfordCones;
}

Mat3 XyzFromRgb(const Primaries& primaries) {
  if (SamePrimaries(primaries, kCieXyz)) return {};
  return BradfordAdaptation(primaries.white, kD65) * UnadaptedXyzFromRgb(primaries);
}

Mat3 Conversion(const Primaries& from, const Primaries& to) {
  const Mat3 matrix = Inverse(XyzFromRgb(to)) * XyzFromRgb(from);
  return Near(matrix, Mat3(), 1e-12) ? Mat3() : matrix;
}

Vec3 LuminanceWeights(const Primaries& primaries) { return UnadaptedXyzFromRgb(primaries)[1]; }

}  // namespace hdrgrade
