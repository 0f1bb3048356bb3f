#include "support/references.h"

#include <cmath>
#include <numbers>

#include "ops/color/curves.h"
#include "support/colors.h"

namespace hdrgrade {
namespace {

using Ends = Spline::Ends;

std::function<double(double)> FunctionOf(const CurveKeys& keys, Ends ends,
                                         std::optional<double> neutral = std::nullopt) {
  if (keys.empty()) return [neutral](double x) { return neutral.value_or(x); };
  return Spline(keys, ends);
}

double Cct(double x) {
  return x <= 0.0078125 ? 10.5402377416545 * x + 0.0729055341958355 : (std::log2(x) + 9.72) / 17.52;
}
double FromCct(double y) {
  return y <= 0.155251141552511 ? (y - 0.0729055341958355) / 10.5402377416545 : std::exp2(y * 17.52 - 9.72);
}

}  // namespace

double Ease(double from, double to, double x) {
  if (from == to) return x > from ? 1 : 0;
  const double u = Sat((x - from) / (to - from));
  return u * u * (3 - 2 * u);
}

Vec3 FromHsv(double h, double s, double v) {
  return Map({5, 3, 1}, [&](double n) {
    const double k = std::fmod(n + 6 * (h - std::floor(h)), 6);
    return v - v * s * Sat(std::min(k, 4 - k));
  });
}

double HueOf(const Vec3& c) {
  const double v = Largest(c);
  const double d = v - Smallest(c);
  if (d == 0) return 0;
  const double sixths = v == c[0] ? (c[1] - c[2]) / d : v == c[1] ? 2 + (c[2] - c[0]) / d : 4 + (c[0] - c[1]) / d;
  return std::fmod(sixths / 6 + 1, 1);
}

ColorFunction ColorCurvesReference(const Curves& curves, const HueAndSaturation& step) {
  return [=, turn = FunctionOf(curves.hue_vs_hue, Ends::kRepeat, 0),
          by_hue = FunctionOf(curves.hue_vs_sat, Ends::kRepeat, 1),
          by_saturation = FunctionOf(curves.sat_vs_sat, Ends::kHold),
          by_luminance = FunctionOf(curves.lum_vs_sat, Ends::kHold, 1)](const Vec3& color) {
    const Vec3 c = Positive(color);
    if (Largest(c) == 0) return c;
    const double h = HueOf(c);
    const double s = 1 - Smallest(c) / Largest(c);
    const double shifted = h + step.hue_shift / 360;
    const double new_h = shifted + turn(shifted);
    const double new_s = step.saturation * by_saturation(s) * by_hue(h) * by_luminance(Dot(step.curve_luminance, c));
    if (curves.preserve == Curves::Preserve::kValue) return FromHsv(new_h, Sat(new_s), Largest(c));
    const Vec3 k = FromHsv(new_h, s, Largest(c));
    return Positive(Lerp(Grey(Dot(step.luminance, k)), k, new_s / std::max(s, 1e-4)));
  };
}

ColorFunction ChannelCurvesReference(const Curves& curves) {
  using enum Curves::Domain;
  return [domain = curves.domain, master = FunctionOf(curves.master, Ends::kRise),
          red = FunctionOf(curves.red, Ends::kRise), green = FunctionOf(curves.green, Ends::kRise),
          blue = FunctionOf(curves.blue, Ends::kRise)](const Vec3& color) {
    Vec3 c = Positive(color);
    if (domain == kLog) c = Map(c, Cct);
    if (domain == kCompressed) c = Scaling(1 / (1 + Largest(c))) * c;
    c = {red(master(c[0])), green(master(c[1])), blue(master(c[2]))};
    if (domain == kCompressed) c = Scaling(1 / std::max(1 - Largest(c), 1 / 65504.0)) * c;
    return domain == kLog ? Positive(Map(c, FromCct)) : c;
  };
}

}  // namespace hdrgrade
