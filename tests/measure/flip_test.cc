#include "measure/flip.h"

#include <cmath>
#include <numbers>
#include <random>

#include "color/matrix.h"
#include "support/pairs.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// The definition, in doubles and a plane at a time.
class FlipReference {
 public:
  using Plane = std::vector<double>;

  FlipReference(int width, int height, double p) : width_(width), height_(height), p_(p) {}

  Plane Errors(const Rgba& golden, const Rgba& fresh, std::optional<double> stops) const {
    const auto a = Seen(golden, stops);
    const auto b = Seen(fresh, stops);
    Plane errors(a[0].size());
    for (size_t i = 0; i < errors.size(); ++i) {
      constexpr double kMost = 41.2761;
      const double d = std::pow(std::abs(a[0][i] - b[0][i]) + std::hypot(a[1][i] - b[1][i], a[2][i] - b[2][i]), 0.7);
      const double color = d < 0.4 * kMost ? 0.95 * d / (0.4 * kMost) : 0.95 + 0.05 * (d - 0.4 * kMost) / (0.6 * kMost);
      const double feature = std::max(std::abs(a[3][i] - b[3][i]), std::abs(a[4][i] - b[4][i]));
      errors[i] = std::pow(color, 1 - std::sqrt(feature / std::numbers::sqrt2));
    }
    return errors;
  }

 private:
  static Plane Taps(double radius, const std::function<double(double)>& weight) {
    Plane taps;
    for (int i = -Int(std::ceil(radius)); i <= Int(std::ceil(radius)); ++i) taps.push_back(weight(i));
    return taps;
  }

  static double PositiveSum(const Plane& taps, double sign = 1) {
    double sum = 0;
    for (const double tap : taps) sum += std::max(sign * tap, 0.0);
    return sum;
  }

  static Plane Scaled(Plane taps) {
    const double positive = PositiveSum(taps);
    const double negative = PositiveSum(taps, -1);
    for (double& tap : taps) tap /= tap < 0 ? negative : positive;
    return taps;
  }

  Plane Filtered(Plane plane, const Plane& across, const Plane& down) const {
    for (const bool is_down : {false, true}) {
      const Plane from = plane;
      const double* taps = (is_down ? down : across).data();
      const int radius = Int((is_down ? down : across).size() / 2);
      const int last = (is_down ? height_ : width_) - 1;
      const int step = is_down ? width_ : 1;
      for (int i = 0; i < width_ * height_; ++i) {
        const int own = is_down ? i / width_ : i % width_;
        const double* line = from.data() + i - own * step;
        double sum = 0;
        for (int k = own - radius; k <= own + radius; ++k)
          sum += taps[k - own + radius] * line[(k < 0 ? 0 : k > last ? last : k) * step];
        plane[Size(i)] = sum;
      }
    }
    return plane;
  }

  // L, a, b, and the strengths of edges and of points.
  std::array<Plane, 5> Seen(const Rgba& picture, std::optional<double> stops) const {
    using std::numbers::pi;
    const Mat3 absolute = FromRows({0.412386563, 0.357591491, 0.180450491}, {0.212636822, 0.715182982, 0.072180196},
                                   {0.019330620, 0.119197164, 0.950372587});
    const Mat3 to_xyz = Diagonal(Ratio({1, 1, 1}, absolute * Vec3{1, 1, 1})) * absolute;
    const Mat3 to_rgb = Inverse(to_xyz);
    std::array<Plane, 3> opponents;
    for (const Rgba::Pixel& pixel : picture.pixels) {
      Vec3 c{};
      for (size_t k = 0; k < 3; ++k) {
        const double x = std::max(Double(pixel[k]), 0.0) * std::exp2(stops.value_or(0));
        c[k] = std::min(stops ? (0.9036 * x * x + 0.018 * x) / (0.8748 * x * x + 0.354 * x + 0.14) : x, 1.0);
      }
      const auto [x, y, z] = to_xyz * c;
      opponents[0].push_back(y);
      opponents[1].push_back(x - y);
      opponents[2].push_back(y - z);
    }
    const auto e = [&](double b) {
      return Taps(3 * p_ * std::sqrt(0.02) / pi, [&](double i) { return std::exp(-pi * pi * i * i / (p_ * p_) / b); });
    };
    const auto blurred = [&](size_t plane, double b) { return Filtered(opponents[plane], Scaled(e(b)), Scaled(e(b))); };
    const double wide_weight = 34.1 * std::sqrt(pi / 0.04) * std::pow(PositiveSum(e(0.04)), 2);
    const double narrow_weight = 13.5 * std::sqrt(pi / 0.025) * std::pow(PositiveSum(e(0.025)), 2);
    const std::array color = {blurred(0, 0.0047), blurred(1, 0.0053), blurred(2, 0.04), blurred(2, 0.025)};

    const double sigma = 0.041 * p_;
    const auto g = [&](double i) { return std::exp(-i * i / (2 * sigma * sigma)); };
    const Plane gaussian = Scaled(Taps(3 * sigma, g));
    const Plane edge = Scaled(Taps(3 * sigma, [&](double i) { return -i * g(i); }));
    const Plane point = Scaled(Taps(3 * sigma, [&](double i) { return (i * i / (sigma * sigma) - 1) * g(i); }));
    const std::array features = {Filtered(opponents[0], edge, gaussian), Filtered(opponents[0], gaussian, edge),
                                 Filtered(opponents[0], point, gaussian), Filtered(opponents[0], gaussian, point)};
    std::array<Plane, 5> seen;
    for (size_t i = 0; i < picture.pixels.size(); ++i) {
      const double blue = (wide_weight * color[2][i] + narrow_weight * color[3][i]) / (wide_weight + narrow_weight);
      Vec3 c = to_rgb * Vec3{color[0][i] + color[1][i], color[0][i], color[0][i] - blue};
      for (double& v : c) v = std::clamp(v, 0.0, 1.0);
      c = to_xyz * c;
      for (double& v : c) v = v > 216.0 / 24389 ? std::cbrt(v) : (24389.0 / 27 * v + 16) / 116;
      const double l = 116 * c[1] - 16;
      seen[0].push_back(l);
      seen[1].push_back(5 * l * (c[0] - c[1]));
      seen[2].push_back(2 * l * (c[1] - c[2]));
      seen[3].push_back(std::hypot(features[0][i], features[1][i]));
      seen[4].push_back(std::hypot(features[2][i], features[3][i]));
    }
    return seen;
  }

  int width_, height_;
  double p_;
};

Rgba NoisyBlocks(int width, int height, unsigned seed) {
  std::mt19937 random(seed);
  return {width, height, [&](int x, int y) {
            Rgba::Pixel pixel{};
            for (int c = 0; c < 3; ++c)
              pixel[Size(c)] = std::exp2(Float((x / 9 + y / 7 + c * Int(seed) * (x / 20)) % 9 - 7)) *
                               (Float(random()) / 0x1p31F - 0.2F);
            return pixel;
          }};
}

SUITE_ON_EACH_TARGET(FlipTest);

TEST_P(FlipTest, EachPixelHasTheReferencesError) {
  constexpr double kUsual = 67.020643;
  const std::vector<std::tuple<int, int, double, std::vector<double>>> cases = {
      {1, 1, kUsual, {}}, {331, 5, kUsual, {}},      {6, 143, kUsual, {}},
      {37, 25, 1, {}},    {650, 1, 300, {-1, -0.5}}, {35, 24, 20, {-2, -0.75, 0.5}}};
  for (const auto& [width, height, ppd, stops] : cases) {
    SCOPED_TRACE(testing::Message() << width << " x " << height);
    const Rgba golden = NoisyBlocks(width, height, 1);
    const Rgba fresh = NoisyBlocks(width, height, 2);
    FlipOptions options{ppd, std::nullopt, true};
    const FlipReference reference(width, height, ppd);
    std::vector<double> expected =
        stops.empty() ? reference.Errors(golden, fresh, {}) : std::vector<double>(golden.pixels.size());
    for (const double own : stops) {
      options.exposures = {stops.front(), stops.back()};
      std::ranges::transform(expected, reference.Errors(golden, fresh, own), expected.begin(), std::ranges::max);
    }
    const FlipResult result = MeasureFlip(PairOf(golden, fresh), options);
    double worst = 0;
    double mean = 0;
    for (int i = 0; i < width * height; ++i) {
      worst = std::max(worst, std::abs(Double(result.errors.Row(0, i / width)[i % width]) - expected[Size(i)]));
      mean += expected[Size(i)] / (width * height);
    }
    EXPECT_LT(worst, 3e-4);
    EXPECT_NEAR(result.mean, mean, 2e-5);
    EXPECT_NEAR(result.largest, std::ranges::max(expected), 1e-4);
    EXPECT_EQ(result.errors.Row(0, result.worst.y)[result.worst.x], result.largest);
  }
}

TEST_P(FlipTest, FlatFieldsGiveWhatNvidiasToolGives) {
  const auto flip = [](const Rgba::Pixel& a, const Rgba::Pixel& b) {
    return MeasureFlip(PairOf(Rgba(19, 3, [&](int, int) { return a; }), Rgba(19, 3, [&](int, int) { return b; })), {})
        .mean;
  };
  EXPECT_NEAR(flip({0, 0, 0}, {1, 1, 1}), 0.96738, 2e-5);
  EXPECT_NEAR(flip({0.18F, 0.18F, 0.18F}, {0.2F, 0.2F, 0.2F}), 0.10437, 5e-5);
  EXPECT_NEAR(flip({1, 0, 0}, {0, 1, 0}), 0.98666, 2e-5);
  const Rgba picture = NoisyBlocks(30, 20, 1);
  EXPECT_EQ(MeasureFlip(PairOf(picture, picture), {.exposures = FlipExposures()}).largest, 0);
}

}  // namespace
}  // namespace hdrgrade
