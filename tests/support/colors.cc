#include "support/colors.h"

#include <cmath>
#include <numeric>
#include <random>

namespace hdrgrade {

std::vector<Vec3> RandomColors(size_t count) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> unit(-1, 1);
  std::vector<Vec3> colors(count);
  for (size_t i = 0; i < count; ++i) {
    const float spread = i % 2 == 0 ? 12 : 2;
    const float middle = unit(random) * (12 - spread);
    for (double& channel : colors[i]) channel = std::exp2(middle + unit(random) * spread);
  }
  return colors;
}

std::vector<Vec3> Apply(const Stage& stage, const std::vector<Vec3>& colors) {
  std::vector<Vec3> results;
  Pixels pixels;
  ForEachRun(0, Int(colors.size()), [&](int first, int count) {
    pixels.count = count;
    for (int i = 0; i < count; ++i) {
      const Vec3& c = colors[Size(first) + Size(i)];
      pixels.set_color(i, {Float(c[0]), Float(c[1]), Float(c[2])});
    }
    stage(pixels);
    for (int i = 0; i < count; ++i) results.push_back({pixels.r[i], pixels.g[i], pixels.b[i]});
  });
  return results;
}

void ExpectAccurate(const Stage& stage, const std::function<Vec3(const Vec3&)>& reference) {
  std::vector<Vec3> colors = RandomColors();
  // Each channel of these is as it was, negated or 0, in every combination.
  constexpr std::array kSigns = {1.0, -1.0, 0.0};
  for (size_t i = 0; i < 2700; ++i)
    colors.push_back(Diagonal({kSigns[i % 3], kSigns[i / 3 % 3], kSigns[i / 9 % 3]}) * colors[i]);
  const std::vector<Vec3> results = Apply(stage, colors);
  std::vector<double> errors;
  for (size_t i = 0; i < colors.size(); ++i) {
    const Vec3 expected = reference(colors[i]);
    const double scale = std::max({1.0, Largest(expected), -Smallest(expected)});
    const auto code = [&](double v) { return std::copysign(255 * SrgbFromLinear(std::abs(v) / scale), v); };
    for (size_t c = 0; c < 3; ++c) {
      errors.push_back(std::abs(code(results[i][c]) - code(expected[c])));
      // NaN on either side fails this too.
      ASSERT_LE(errors.back(), 0.5) << testing::PrintToString(colors[i]) << " gives "
                                    << testing::PrintToString(results[i]) << ", expected "
                                    << testing::PrintToString(expected);
    }
  }
  std::sort(errors.begin(), errors.end());
  EXPECT_LE(errors[errors.size() * 999 / 1000], 0.25);
  EXPECT_LE(std::accumulate(errors.begin(), errors.end(), 0.0) / Double(errors.size()), 0.02);
}

testing::AssertionResult IsNear(const Vec3& actual, const Vec3& expected, double tolerance) {
  for (size_t c = 0; c < 3; ++c) {
    if (std::abs(actual[c] - expected[c]) <= tolerance) continue;
    return testing::AssertionFailure() << testing::PrintToString(actual) << " is not "
                                       << testing::PrintToString(expected);
  }
  return testing::AssertionSuccess();
}

}  // namespace hdrgrade
