#include "measure/noise.h"

#include <cmath>
#include <random>
#include <set>

#include "base/parallel.h"
#include "color/primaries.h"
#include "measure/student.h"
#include "support/pairs.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

std::vector<int> SquareStarts(int length, int side) {
  std::set<int> starts = {std::max(length - side, 0)};
  for (int at = 0; at + side <= length; at += side / 2) starts.insert(at);
  return {starts.begin(), starts.end()};
}

// The definition, in doubles and with summed-area tables.
class NoiseReference {
 public:
  NoiseReference(const Rgba& golden, const Rgba& fresh, double tolerance)
      : width_(golden.width), tolerance_(tolerance), tables_(Size((golden.width + 1) * (golden.height + 1)) * kSums) {
    const Vec3 weights = LuminanceWeights(kRec709);
    for (int i = 0; i < golden.width * golden.height; ++i) {
      const int x = i % width_;
      const int y = i / width_;
      const auto channels = [&](const Rgba::Pixel& p) {
        return std::array<double, 5>{p[0], p[1], p[2], Dot(weights, {p[0], p[1], p[2]}), p[3]};
      };
      const auto a = channels(golden.at(x, y));
      const auto b = channels(fresh.at(x, y));
      double* sums = At(x + 1, y + 1);
      const double *left = At(x, y + 1), *above = At(x + 1, y), *corner = At(x, y);
      for (size_t k = 0; k < kSums; ++k) {
        const double d = b[k / 3] - a[k / 3];
        const double own = k % 3 == 0 ? d : k % 3 == 1 ? d * d : (std::abs(a[k / 3]) + std::abs(b[k / 3])) / 2;
        sums[k] = own + left[k] + above[k] - corner[k];
      }
    }
    least_level_ = 0.02 * At(golden.width, golden.height)[3 * 3 + 2] / (golden.width * golden.height);
  }

  double LargestT(const Window& square) {
    const double n = Double(square.area());
    const double *a = At(square.right(), square.bottom()), *b = At(square.x, square.bottom());
    const double *c = At(square.right(), square.y), *d = At(square.x, square.y);
    const auto mean = [&](size_t k) { return (a[k] - b[k] - c[k] + d[k]) / n; };
    double largest = 0;
    for (size_t k = 0; k < kSums; k += 3) {
      const double excess = std::abs(mean(k)) - tolerance_ * (mean(k + 2) + least_level_);
      const double variance = (mean(k + 1) - mean(k) * mean(k)) * n / (n - 1);
      if (excess > 0) largest = std::max(largest, excess / std::sqrt(variance / n));
    }
    return largest;
  }

 private:
  static constexpr size_t kSums = 15;
  double* At(int x, int y) { return &tables_[Size(y * (width_ + 1) + x) * kSums]; }

  int width_;
  double tolerance_;
  double least_level_ = 0;
  std::vector<double> tables_;
};

// A slope of light with 10% of noise, and `gain` times as much green within `patch`.
Rgba NoisySlope(int width, int height, unsigned seed, const Window& patch = {}, float gain = 1) {
  std::mt19937 random(seed);
  const auto noise = [&] { return 1 + 0.35F * (Float(random()) / 0x1p32F - 0.5F); };
  return {width, height, [&](int x, int y) -> Rgba::Pixel {
            const float level = 0.05F + Float(x + 2 * y) / Float(width + height);
            return {level * noise(), level * noise() * (patch.Contains({x, y, 1, 1}) ? gain : 1), -level * noise(),
                    0.5F * noise()};
          }};
}

SUITE_ON_EACH_TARGET(NoiseTest);

TEST_P(NoiseTest, EverySquareHasTheReferencesScore) {
  for (const auto& [width, height] : {std::pair(3, 2), {130, 5}, {7, 201}, {128, 128}, {385, 67}, {777, 9}}) {
    SCOPED_TRACE(testing::Message() << width << " x " << height);
    const Rgba golden = NoisySlope(width, height, 1);
    const Rgba fresh = NoisySlope(width, height, 2, {width - 20, height - 20, 20, 20}, 1.1F);
    const NoiseResult result = TestNoise(PairOf(golden, fresh, true), {.tolerance = 0.003, .keeps_scores = true});
    NoiseReference reference(golden, fresh, 0.003);
    ASSERT_EQ(result.scores.size(), 7U);
    double sigmas = 0;
    double worst = 0;
    for (size_t size = 0; size < result.scores.size(); ++size) {
      const int side = size == 6 ? 4096 : 4 << size;
      const std::vector<int> xs = SquareStarts(width, side);
      const std::vector<int> ys = SquareStarts(height, side);
      const Grid& scores = result.scores[size].t_squared;
      ASSERT_EQ(std::pair(Size(scores.width()), Size(scores.height())), std::pair(xs.size(), ys.size()));
      double largest = 0;
      for (size_t i = 0; i < xs.size() * ys.size(); ++i) {
        const double t =
            reference.LargestT({xs[i % xs.size()], ys[i / xs.size()], std::min(side, width), std::min(side, height)});
        worst = std::max(worst, std::abs(std::sqrt(Double(scores.Row(0, Int(i / xs.size()))[i % xs.size()])) - t));
        largest = std::max(largest, t);
      }
      sigmas = std::max(sigmas, NormalDeviateOfT(largest, std::min(side, width) * std::min(side, height) - 1));
    }
    EXPECT_LT(worst, 1e-3);
    EXPECT_NEAR(result.sigmas, sigmas, 1e-3);
    EXPECT_NEAR(NormalDeviateOfT(reference.LargestT(result.square), Double(result.square.area() - 1)), sigmas, 1e-3);
  }
}

TEST_P(NoiseTest, TheResultSaysWhereAndWhatWhateverTheThreads) {
  const Window patch{672, 32, 32, 32};
  const Rgba golden = NoisySlope(801, 70, 1);
  const Rgba fresh = NoisySlope(801, 70, 2, patch, 1.2F);
  std::vector<double> sigmas;
  for (const int threads : {1, 3}) {
    WithThreads(threads, [&] {
      const NoiseResult result = TestNoise(PairOf(golden, fresh), {});
      EXPECT_EQ(result.square, patch);
      EXPECT_NEAR(result.fresh[NoiseResult::kGreen] / result.golden[NoiseResult::kGreen], 1.2, 0.02);
      EXPECT_NEAR(result.fresh[NoiseResult::kRed] / result.golden[NoiseResult::kRed], 1, 0.02);
      sigmas.push_back(result.sigmas);
    });
  }
  EXPECT_GT(sigmas[0], 20);
  EXPECT_EQ(sigmas[0], sigmas[1]);
}

TEST_P(NoiseTest, WithoutNoiseAChangeIsCertainAndTheToleranceIsFree) {
  for (const int side : {1, 2, 4, 37}) {
    const auto flat = [side](float v) { return Rgba(side, side, [v](int, int) { return Rgba::Pixel{v, v, v, 1}; }); };
    const Rgba grey = flat(0.3F);
    for (const auto& [other, sigmas] :
         {std::pair(0.3F, 0.0), {0.3029F, 0.0}, {0.3033F, kMostSigmas}, {1e12F, kMostSigmas}})
      EXPECT_EQ(TestNoise(PairOf(grey, flat(other)), {}).sigmas, sigmas) << side << " " << other;
  }
}

TEST_P(NoiseTest, ADepthPassesSkyHidesNoChange) {
  const auto depth = [](float near) {
    return Rgba(40, 40, [near](int x, int /*y*/) {
      const float z = x < 20 ? 1e10F : near;
      return Rgba::Pixel{z, z, z, 1};
    });
  };
  EXPECT_EQ(TestNoise(PairOf(depth(5), depth(6)), {.is_data = true}).sigmas, kMostSigmas);
}

}  // namespace
}  // namespace hdrgrade
