// Double-precision formulas that several operators' references share.
#pragma once

#include <functional>

#include "ops/color/curves.h"

namespace hdrgrade {

using ColorFunction = std::function<Vec3(const Vec3&)>;

// A step if the ends are equal.
double Ease(double from, double to, double x);

// Hues are in turns.
Vec3 FromHsv(double h, double s, double v);
double HueOf(const Vec3& c);

ColorFunction ColorCurvesReference(const Curves& curves, const HueAndSaturation& step);
ColorFunction ChannelCurvesReference(const Curves& curves);

}  // namespace hdrgrade
