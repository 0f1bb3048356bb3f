#include "ops/finish/grain.h"

#include <cmath>
#include <numeric>

#include "ops/finish/grain_pattern.h"
#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

struct Noise {
  // `rows` from the top of a frame.
  Noise(double size, int frame_width, int frame_height, int rows, int64_t frame_number = 0) : width(frame_width) {
    const GrainPattern pattern(size, frame_number, {0, 0, width, frame_height}, 1, {0, 0, width, rows});
    GrainPattern::Cursor cursor(pattern);
    for (int y = 0; y < rows; ++y) {
      ForEachRun(0, width, [&](int x, int count) {
        const float* run = cursor.Read(x, y, count).data();
        values.insert(values.end(), run, run + count);
      });
    }
  }

  double at(int x, int y) const { return values[Size(y * width + x)]; }
  double Mean() const { return std::accumulate(values.begin(), values.end(), 0.0) / Double(values.size()); }
  // The mean product of each value with that of `other` so many places on.
  double Product(const Noise& other, int offset = 0) const {
    const auto count = std::ssize(values) - offset;
    return std::inner_product(values.begin(), values.begin() + count, other.values.begin() + offset, 0.0) /
           Double(count);
  }

  int width;
  std::vector<double> values;
};

SUITE_ON_EACH_TARGET(GrainTest);

TEST_P(GrainTest, HasTheStatisticsOfBlurredWhiteNoise) {
  for (const double size : {0.5, 1.0, 2.5, 8.0}) {
    SCOPED_TRACE(size);
    const Noise noise(size, 1920, 1080, size < 2 ? 120 : 540);
    const double variance = noise.Product(noise);
    EXPECT_NEAR(noise.Mean(), 0, 0.1);
    EXPECT_NEAR(std::sqrt(variance), 1, 0.15);
    for (const int step : {1, 1920}) EXPECT_NEAR(noise.Product(noise, Int(2 * size) * step) / variance, 0.37, 0.15);
  }
}

TEST_P(GrainTest, NeitherTilesNorRepeatsInTime) {
  const Noise noise(1, 1920, 1080, 40);
  for (int offset = 8; offset < 1912; ++offset) ASSERT_LT(std::abs(noise.Product(noise, offset)), 0.08) << offset;
  for (const int64_t frame : {int64_t{1}, int64_t{-1}, int64_t{256}, int64_t{1} << 32})
    EXPECT_LT(std::abs(noise.Product(Noise(1, 1920, 1080, 40, frame))), 0.05) << frame;
}

TEST_P(GrainTest, EachSizeOfFrameShowsTheSamePattern) {
  const Noise usual(1.5, 1920, 1080, 60);
  const auto error_of_means = [](const Noise& fine, const Noise& coarse, int rows) {
    const int factor = fine.width / coarse.width;
    double squares = 0;
    for (int y = 0; y < rows; ++y) {
      for (int x = 0; x < coarse.width; ++x) {
        double sum = 0;
        for (int i = 0; i < factor * factor; ++i) sum += fine.at(x * factor + i % factor, y * factor + i / factor);
        squares += std::pow(sum / (factor * factor) - coarse.at(x, y), 2);
      }
    }
    return std::sqrt(squares / (rows * coarse.width));
  };
  EXPECT_LT(error_of_means(Noise(1.5, 3840, 2160, 120), usual, 60), 0.05);
  EXPECT_LT(error_of_means(usual, Noise(1.5, 960, 540, 30), 30), 0.05);
  EXPECT_LT(error_of_means(usual, Noise(1.5, 320, 180, 10), 10), 0.05);
}

TEST_P(GrainTest, MatchesTheReferenceAtEveryPixel) {
  const Picture in = Picture::Noise(1000, 40, false);
  const Picture out =
      Graded(in, R"({"tonemap.operator": "none", "grain": {"intensity": 0.8, "size": 2, "response": 0.6}})");
  const Noise noise(2, 1000, 40, 40);
  for (int y = 0; y < 40; ++y) {
    for (int x = 0; x < 1000; ++x) {
      const Vec3 c = in.color(x, y);
      const double response = Lerp(1, 1 - std::sqrt(Sat(Dot(LuminanceWeights(kRec709), c))), 0.6);
      ASSERT_TRUE(IsNear(out.color(x, y), Scaling(std::max(1 + 0.8 * noise.at(x, y) * response, 0.0)) * c, 2e-5));
    }
  }
}

TEST_P(GrainTest, LeavesAlphaAndTheBackgroundAlone) {
  const Picture in(1920, 4, [](int, int y) {
    return y < 2 ? Picture::Pixel{} : Picture::Pixel{0.1F, 0.1F, 0.1F, 0.5F, 0};
  });
  const std::string preset = R"({"tonemap.operator": "none", "grain.intensity": 0.2, "output.background": 0.5})";
  const Picture flattened = Graded(in, preset, AlphaStorage::kNone);
  const Picture kept = Graded(in, preset);
  const Noise noise(1, 1920, 4, 4);
  for (int x = 0; x < 1920; ++x) {
    ASSERT_EQ(flattened.color(x, 1), Grey(0.5));
    ASSERT_EQ(kept.at(x, 1), Picture::Pixel{});
    ASSERT_EQ(kept.at(x, 2)[3], 0.5);
    ASSERT_NEAR(kept.at(x, 2)[1], 0.1 * (1 + 0.2 * noise.at(x, 2) * (1 - 0.8 * std::sqrt(0.2))), 1e-6);
  }
}

TEST_P(GrainTest, EmptyPixelsStayEmptyUnderALiftedBlack) {
  const Picture in(1920, 2, [](int, int y) { return y == 0 ? Picture::Pixel{} : Picture::Opaque(0); });
  for (const AlphaStorage storage : {AlphaStorage::kPremultiplied, AlphaStorage::kStraight}) {
    const Picture out = Graded(in, R"({"grain.intensity": 0.5, "corrections.a.lift": 0.1})", storage, "srgb");
    for (int x = 0; x < 1920; ++x) ASSERT_EQ(out.at(x, 0), Picture::Pixel{}) << x;
    EXPECT_NE(out.at(0, 1), out.at(9, 1));
  }
}

}  // namespace
}  // namespace hdrgrade
