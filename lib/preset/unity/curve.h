// Unity's TextureCurve as one of ours.
#pragma once

#include "params/spline.h"
#include "preset/unity/asset.h"

namespace hdrgrade::unity {

// What Unity does with the curve's value f(x), which it has clamped to [0, 1].
enum class CurveUse {
  kChannel,     // f
  kHueShift,    // f - 0.5, by hue
  kHueFactor,   // 2f, by hue
  kFactor,      // 2f
  kSaturation,  // 2f * x
};

// Keys that follow it within 0.0001 from 0 to 1: the author's, and more where those would not do. None if it is
// neutral.
CurveKeys ConvertCurve(const Value& texture_curve, CurveUse use);

// To the seven digits that a float holds, so that a preset stays readable.
double Rounded(double value);

}  // namespace hdrgrade::unity
