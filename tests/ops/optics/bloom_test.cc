#include "ops/optics/bloom.h"

#include <cmath>

#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Rows = std::vector<std::vector<double>>;

Picture Bloomed(const Picture& picture, const std::string& keys) {
  return Graded(picture, R"({"tonemap": {"operator": "none"}, "bloom": {)" + keys + "}}", AlphaStorage::kNone);
}

// The green channel that bloom adds.
Rows GlowOf(const Picture& picture, const std::string& keys) {
  const Picture out = Bloomed(picture, keys);
  Rows glow(Size(out.spec.data.height));
  for (int y = 0; y < out.spec.data.height; ++y) {
    for (int x = 0; x < out.spec.data.width; ++x)
      glow[Size(y)].push_back(Double(out.at(x, y)[1]) - picture.at(x, y)[1]);
  }
  return glow;
}

Picture Lamp(int width, int height, const Window& lamp, double level) {
  return {width, height, [&](int x, int y) {
            return Picture::Opaque(Intersection(lamp, {x, y, 1, 1}).empty() ? 0 : level);
          }};
}

// The sum, and the centre of mass.
Vec3 Moments(const Rows& plane) {
  Vec3 sums{};
  for (size_t y = 0; y < plane.size(); ++y) {
    for (size_t x = 0; x < plane[y].size(); ++x)
      sums = {sums[0] + plane[y][x], sums[1] + plane[y][x] * Double(x), sums[2] + plane[y][x] * Double(y)};
  }
  return {sums[0], sums[1] / sums[0], sums[2] / sums[0]};
}

// Maps each row to `size` samples, and then does the same to each column.
Rows Separable(const Rows& in, double scale, const std::function<double(const std::vector<double>&, double)>& sample) {
  Rows plane = in;
  for (int axis = 0; axis < 2; ++axis) {
    Rows turned(Size(Double(plane[0].size()) * scale));
    for (size_t i = 0; i < turned.size(); ++i) {
      for (const auto& row : plane) turned[i].push_back(sample(row, (Double(i) + 0.5) / scale - 0.5));
    }
    plane = turned;
  }
  return plane;
}

double Linear(const std::vector<double>& row, double x) {
  x = std::clamp(x, 0.0, Double(row.size() - 1));
  return Lerp(row[Size(x)], row[Size(std::ceil(x))], x - std::floor(x));
}

double Mirrored(const std::vector<double>& row, int i) {
  return row[Size(i < 0 ? -1 - i : i >= Int(row.size()) ? 2 * Int(row.size()) - 1 - i : i)];
}

double BSpline(const std::vector<double>& row, double x) {
  double sum = 0;
  for (int i = Int(std::floor(x)) - 1; i < x + 2; ++i) {
    const double d = std::abs(i - x);
    sum += Mirrored(row, i) * (d < 1 ? 2.0 / 3 - d * d + d * d * d / 2 : std::pow(2 - d, 3) / 6);
  }
  return sum;
}

Rows ReferencePyramid(const Rows& source, int levels) {
  Rows level = Separable(source, 1, [](const auto& row, double x) {
    double sum = 0;
    for (int k = 0; k < 9; ++k)
      sum += std::array{1, 8, 28, 56, 70, 56, 28, 8, 1}[Size(k)] * Mirrored(row, Int(x) + k - 4) / 256;
    return sum;
  });
  if (levels == 1) return level;
  const Rows up = Separable(ReferencePyramid(Separable(level, 0.5, Linear), levels - 1), 2, BSpline);
  for (size_t y = 0; y < level.size(); ++y) {
    for (size_t x = 0; x < level[y].size(); ++x) level[y][x] = Lerp(level[y][x], up[y][x], 0.05 + 0.9 * 0.7);
  }
  return level;
}

void ExpectSame(const Rows& actual, const Rows& expected, double tolerance) {
  for (size_t y = 0; y < actual.size(); ++y) {
    for (size_t x = 0; x < actual[y].size(); ++x) ASSERT_NEAR(actual[y][x], expected[y][x], tolerance) << x << "," << y;
  }
}

Rows RowsOf(const Picture& picture, const std::function<double(const Vec3&)>& value) {
  Rows plane(Size(picture.spec.data.height));
  for (int y = 0; y < picture.spec.data.height; ++y) {
    for (int x = 0; x < picture.spec.data.width; ++x) plane[Size(y)].push_back(value(picture.color(x, y)));
  }
  return plane;
}

SUITE_ON_EACH_TARGET(BloomTest);

TEST_P(BloomTest, ThePyramidMatchesTheReference) {
  const Picture picture = Picture::Noise(960, 64, false);
  const Rows bright = RowsOf(picture, [](const Vec3& c) {
    const double b = std::min(Largest(c), 6.0);
    return c[1] / Largest(c) * std::max(b - 1, std::pow(std::clamp(b - 0.5, 0.0, 1.0), 2) / 2);
  });
  ExpectSame(GlowOf(picture, R"("intensity": 1, "clamp": 6, "pyramid": {"levels": 4})"),
             Separable(ReferencePyramid(bright, 4), 1, BSpline), 2e-5);
}

TEST_P(BloomTest, ALoneLampBloomsFromTheKneeOnWhereverItIs) {
  for (const int x : {0, kRunPixels - 1, kRunPixels, 959}) {
    for (const double level : {0.49, 0.53, 0.9, 3.0}) {
      const double source = std::max(level - 1, std::pow(Sat(level - 0.5), 2) / 2);
      const Rows glow = GlowOf(Lamp(960, 16, {x, 7, 1, 1}, level), R"("intensity": 1, "pyramid": {"levels": 1})");
      EXPECT_NEAR(Moments(glow)[0], source, 1e-3 * source) << level << " at " << x;
    }
  }
}

TEST_P(BloomTest, TheGaussianMatchesTheReference) {
  const Picture picture = Picture::Noise(64, 36, false);
  Rows plane = Separable(RowsOf(picture, [](const Vec3& c) { return c[1]; }), 0.5, Linear);
  const Rows luminance =
      Separable(RowsOf(picture, [](const Vec3& c) { return Dot(LuminanceWeights(kRec709), c); }), 0.5, Linear);
  for (size_t y = 0; y < plane.size(); ++y) {
    for (size_t x = 0; x < plane[y].size(); ++x) plane[y][x] *= Sat(luminance[y][x] - 0.6);
  }
  for (int round = 0; round < 3; ++round) {
    plane = Separable(plane, 1, [&](const auto& row, double x) {
      const auto pair = [&](int k) {
        return Linear(row, x - k * (1 + 0.6 * round)) + Linear(row, x + k * (1 + 0.6 * round));
      };
      return 0.4026 * Linear(row, x) + 0.2442 * pair(1) + 0.0545 * pair(2);
    });
  }
  ExpectSame(GlowOf(picture, R"("intensity": 1, "threshold": 0.6, "method": "gaussian")"), Separable(plane, 2, Linear),
             2e-5);
}

TEST_P(BloomTest, KeepsItsEnergyAndStaysCentredAtOddSizes) {
  for (const auto& [width, height] : {std::pair(1237, 701), {333, 777}, {17, 3}, {1, 1}}) {
    const Vec3 moments =
        Moments(GlowOf(Lamp(width, height, {width / 2, height / 2, 1, 1}, 100), R"("intensity": 1, "threshold": 0)"));
    EXPECT_TRUE(IsNear(moments, {100, Double(width - 1) / 2, Double(height - 1) / 2}, 1)) << width;
    EXPECT_NEAR(moments[1], Double(width - 1) / 2, 0.05);
    EXPECT_NEAR(moments[2], Double(height - 1) / 2, 0.05);
  }
  EXPECT_NEAR(Moments(GlowOf(Lamp(1237, 701, {0, 0, 2, 2}, 25), R"("intensity": 1, "threshold": 0)"))[0], 100, 1);
}

TEST_P(BloomTest, ConserveMovesLightAndTintColoursIt) {
  const Picture lamp = Lamp(200, 100, {90, 40, 5, 5}, 40);
  EXPECT_NEAR(Moments(GlowOf(lamp, R"("intensity": 0.6, "blend": "conserve")"))[0], 0, 0.01 * 1000);
  const Vec3 glow = Bloomed(lamp, R"("intensity": 1, "tint": [1, 0.5, 0])").color(85, 42);
  EXPECT_GT(glow[0], 0.1);
  EXPECT_TRUE(IsNear(glow, {glow[0], glow[0] / 2, 0}, 1e-6));
}

TEST_P(BloomTest, UnderTheGaussianAPixelLosesOnlyWhatItsTexelGave) {
  const std::string keys = R"("intensity": 1, "method": "gaussian", "blend": "conserve")";
  for (const double spark : {2.0, 5.7}) {
    const Picture picture(40, 36, [&](int x, int y) { return Picture::Opaque(x == 21 && y == 18 ? spark : 0.1); });
    EXPECT_NEAR(Moments(GlowOf(picture, keys))[0], 0, 0.01 * (spark - 2) + 1e-5) << spark;
    // The texel's mean is 0.575, which gives nothing, or 1.5, which gives half. With no tint nothing comes back.
    const double kept = spark == 2 ? 1 : 0.5;
    const Picture left = Bloomed(picture, keys + R"(, "tint": [0, 0, 0])");
    EXPECT_TRUE(
        IsNear({left.at(21, 18)[1], left.at(20, 19)[1], left.at(22, 18)[1]}, {spark * kept, 0.1 * kept, 0.1}, 1e-5));
  }
}

TEST(PyramidTest, IsRoundAndTheSameAt960And3840) {
  const Rows small = GlowOf(Lamp(960, 540, {478, 268, 4, 4}, 500), R"("intensity": 1)");
  const Rows large = Separable(GlowOf(Lamp(3840, 2160, {1912, 1072, 16, 16}, 500), R"("intensity": 1)"), 0.25, Linear);
  for (size_t r = 0; r < 100; ++r) EXPECT_NEAR(large[270][480 + r] / small[270][480 + r], 1, 0.05) << r;
  // No diamonds or squares: the same distance along an axis and along a slant, as 5 to (3, 4).
  for (size_t k = 2; k < 20; ++k) {
    const double distance = std::hypot(3 * Double(k) + 0.5, 4 * Double(k) + 0.5);
    EXPECT_NEAR(small[270 + 3 * k][480 + 4 * k] / Linear(small[270], 479.5 + distance), 1, 0.05) << k;
  }
  // No blocks: the fall is convex from pixel to pixel.
  const Rows fine = GlowOf(Lamp(3840, 400, {1912, 192, 16, 16}, 500), R"("intensity": 1)");
  for (size_t x = 1945; x < 2100; ++x) EXPECT_GT(fine[200][x - 1] - 2 * fine[200][x] + fine[200][x + 1], 0) << x;
}

TEST(PyramidTest, OverscanFeedsTheGlowAndHugeValuesLeaveNoHoles) {
  Picture picture = Lamp(120, 60, {110, 30, 4, 4}, 1e38);
  picture.spec.display.width = 100;
  const Picture out = Bloomed(picture, R"("intensity": 1)");
  EXPECT_GT(out.at(99, 31)[1], 0.01);
  for (const auto& pixel : out.pixels) ASSERT_TRUE(pixel[1] >= 0 && pixel[1] < 1000);
}

}  // namespace
}  // namespace hdrgrade
