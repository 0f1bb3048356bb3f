#include "color/illuminant.h"

#include <cmath>

namespace hdrgrade {
namespace {

double Luminance(const Vec3& rec709) { return Dot(LuminanceWeights(kRec709), rec709); }

double DistanceInUv(const Vec3& xyz, const Vec3& other) {
  const auto uv = [](const Vec3& c) { return Scaling(1 / Dot({1, 15, 3}, c)) * Vec3{4 * c[0], 6 * c[1], 0}; };
  return std::hypot(uv(xyz)[0] - uv(other)[0], uv(xyz)[1] - uv(other)[1]);
}

}  // namespace

Mat3 ConesFrom(const Primaries& primaries) {
  return Diagonal(Ratio({1, 1, 1}, kBradfordCones * XyzOf(kD65))) * kBradfordCones * XyzFromRgb(primaries);
}

Vec3 IlluminantOf(const Vec3& cones) {
  const Vec3 color = Inverse(ConesFrom(kRec709)) * cones;
  return Scaling(1 / Luminance(color)) * color;
}

Mat3 CastRemoval(const Vec3& illuminant, double share, const Primaries& working) {
  const Mat3 from_rec709 = ConesFrom(kRec709);
  const Vec3 cones = from_rec709 * illuminant;
  const Mat3 gains = Diagonal({std::pow(cones[0], -share), std::pow(cones[1], -share), std::pow(cones[2], -share)});
  const double brightening = Luminance(Inverse(from_rec709) * (gains * cones)) / Luminance(illuminant);
  return Scaling(1 / brightening) * Inverse(ConesFrom(working)) * gains * ConesFrom(working);
}

Vec3 IlluminantAt(double kelvin) {
  return IlluminantOf(
      Ratio(kBradfordCones * XyzOf(PlanckianWhite(kelvin)), kBradfordCones * XyzOf(PlanckianWhite(kNeutralKelvin))));
}

double NearestKelvin(const Vec3& illuminant) {
  const Mat3 to_xyz = XyzFromRgb(kRec709);
  const auto distance = [&](double reciprocal) {
    return DistanceInUv(to_xyz * IlluminantAt(1 / reciprocal), to_xyz * illuminant);
  };
  // A ternary search, in the reciprocal, where equal steps look alike.
  double low = 1 / kMostKelvin;
  double high = 1 / kLeastKelvin;
  for (constexpr double kFinest = 1e-9; high - low > kFinest;) {
    const double third = (high - low) / 3;
    distance(low + third) < distance(high - third) ? high -= third : low += third;
  }
  return std::round(2 / (low + high));
}

}  // namespace hdrgrade
