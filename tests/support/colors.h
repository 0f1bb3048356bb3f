// Colours in double precision, and holding a stage to a reference.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <vector>

#include "pipeline/look.h"

namespace hdrgrade {

inline constexpr Vec3 kLuminance709{0.2126, 0.7152, 0.0722};

inline Vec3 Grey(double v) { return {v, v, v}; }
inline double Sat(double x) { return std::clamp(x, 0.0, 1.0); }
inline double Lerp(double a, double b, double t) { return a + t * (b - a); }
inline double Largest(const Vec3& c) { return std::max({c[0], c[1], c[2]}); }
inline double Smallest(const Vec3& c) { return std::min({c[0], c[1], c[2]}); }

template <class Function>
Vec3 Map(const Vec3& c, const Function& function) {
  return {function(c[0]), function(c[1]), function(c[2])};
}

inline Vec3 Lerp(const Vec3& a, const Vec3& b, double t) {
  return {Lerp(a[0], b[0], t), Lerp(a[1], b[1], t), Lerp(a[2], b[2], t)};
}
inline Vec3 Positive(const Vec3& c) {
  return Map(c, [](double v) { return std::max(v, 0.0); });
}

// From 2^-12 to 2^12, as floats hold them. Half have independent channels, and half are nearer grey.
std::vector<Vec3> RandomColors(size_t count = 20000);
std::vector<Vec3> Apply(const Stage& stage, const std::vector<Vec3>& colors);

// The accuracy bound, in 8-bit sRGB codes: 0.5 at worst, 0.25 at the 99.9th percentile, and 0.02 on average. The
// colours are RandomColors, and some with negative and zero channels. Results beyond +-1 are scaled down first.
void ExpectAccurate(const Stage& stage, const std::function<Vec3(const Vec3&)>& reference);
testing::AssertionResult IsNear(const Vec3& actual, const Vec3& expected, double tolerance);

// The stages of one operator that needs no frame.
template <IsOperator Op>
StageList Prepared(const Op& op, const Primaries& working = kRec709, const OutputSpec& output = {}) {
  StageList stages;
  if (op.active()) op.Prepare({.look = Look(), .frame = {}, .working = working, .output = output}, stages);
  return stages;
}

}  // namespace hdrgrade
