#include "measure/flip_filters.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

using TapWeight = std::function<double(double distance)>;

// Over both sides.
double SumOfTaps(const TapWeight& weight, int radius) {
  double sum = 0;
  for (int i = -radius; i <= radius; ++i) sum += weight(i);
  return sum;
}

}  // namespace

// The constants are those of the paper's sections 4.1.1 and 4.2.1.
FlipFilters::FlipFilters(double pixels_per_degree) {
  using std::numbers::pi;
  constexpr double kLuminanceWidth = 0.0047;
  constexpr double kRedGreenWidth = 0.0053;
  constexpr double kWideWidth = 0.04;
  constexpr double kNarrowWidth = 0.025;
  constexpr double kWideHeight = 34.1;
  constexpr double kNarrowHeight = 13.5;
  constexpr double kFeatureDegrees = 0.041;
  constexpr float kLeastTap = 1e-8F;

  const int color_radius = Int(std::ceil(3 * pixels_per_degree * std::sqrt(kWideWidth / 2) / pi));
  const double sigma = kFeatureDegrees * pixels_per_degree;
  const int feature_radius = Int(std::ceil(3 * sigma));
  taps.resize(Size(std::max(color_radius, feature_radius)) + 1);

  // The positive weights are scaled to sum to 1, and the negative ones to -1.
  const auto fill = [&](float Taps::*filter, const TapWeight& weight, int radius) {
    const double positive = SumOfTaps([&](double i) { return std::max(weight(i), 0.0); }, radius);
    const double negative = SumOfTaps([&](double i) { return std::max(-weight(i), 0.0); }, radius);
    for (int i = 0; i <= radius; ++i) {
      const auto tap = Float(weight(i) / (weight(i) < 0 ? negative : positive));
      taps[Size(i)].*filter = std::abs(tap) < kLeastTap ? 0 : tap;
    }
  };
  const auto sensitivity = [&](double width) -> TapWeight {
    return [=](double i) { return std::exp(-pi * pi * std::pow(i / pixels_per_degree, 2) / width); };
  };
  fill(&Taps::luminance, sensitivity(kLuminanceWidth), color_radius);
  fill(&Taps::red_green, sensitivity(kRedGreenWidth), color_radius);
  fill(&Taps::blue_wide, sensitivity(kWideWidth), color_radius);
  fill(&Taps::blue_narrow, sensitivity(kNarrowWidth), color_radius);
  const auto volume = [&](double height, double width) {
    return height * std::sqrt(pi / width) * std::pow(SumOfTaps(sensitivity(width), color_radius), 2);
  };
  const double wide = volume(kWideHeight, kWideWidth);
  wide_share = Float(wide / (wide + volume(kNarrowHeight, kNarrowWidth)));
  while (narrow_radius < radius() && taps[Size(narrow_radius) + 1].red_green > 0) ++narrow_radius;

  const TapWeight gaussian = [=](double i) { return std::exp(-i * i / (2 * sigma * sigma)); };
  const TapWeight slope = [&](double i) { return i * gaussian(i); };
  const TapWeight curvature = [&](double i) { return (i * i / (sigma * sigma) - 1) * gaussian(i); };
  fill(&Taps::gaussian, gaussian, feature_radius);
  fill(&Taps::edge, slope, feature_radius);
  fill(&Taps::point, curvature, feature_radius);
}

FlipMatrices::FlipMatrices() {
  const Mat3 absolute = FromRows({0.412386563, 0.357591491, 0.180450491}, {0.212636822, 0.715182982, 0.072180196},
                                 {0.019330620, 0.119197164, 0.950372587});
  xyz_from_rgb = Diagonal(Ratio({1, 1, 1}, absolute * Vec3{1, 1, 1})) * absolute;
  opponent_from_rgb = FromRows({0, 1, 0}, {1, -1, 0}, {0, 1, -1}) * xyz_from_rgb;
  rgb_from_opponent = Inverse(opponent_from_rgb);
}

}  // namespace hdrgrade
