#include "measure/light_gauges.h"

#include <cmath>
#include <random>

#include "color/illuminant.h"
#include "pipeline/measure.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

Measurements LightOf(const Picture& picture, const std::string& keys = R"("auto": true)") {
  Frame frame(picture.Source());
  return MeasureFrame(Parse("{\"white_balance\": {" + keys + "}}").look, frame, false);
}

double Degrees(const std::optional<Vec3>& measured, const Vec3& light) {
  const Vec3 found = measured.value_or(Vec3{0, 0, -1});
  return std::acos(std::min(Dot(found, light) / std::sqrt(Dot(found, found) * Dot(light, light)), 1.0)) * 180 /
         std::numbers::pi;
}

// Shaded patches of 20 x 12, of which `wall` covers 70%, and three in ten of the others are grey.
Picture Patchwork(int patch_side, const Vec3& wall, const Vec3& light, unsigned seed) {
  std::mt19937 random(seed);
  const auto unit = [&] { return Double(random()) / 0x1p32; };
  std::vector<Vec3> patches;
  for (int i = 0; i < 240; ++i) {
    const Vec3 colored{0.05 + 0.75 * unit(), 0.05 + 0.75 * unit(), 0.05 + 0.75 * unit()};
    patches.push_back(i % 20 < 14 ? wall : unit() < 0.3 ? Grey(0.1 + 0.8 * unit()) : colored);
  }
  return {20 * patch_side, 12 * patch_side, [&](int x, int y) {
            const double shade = 1 + 0.3 * std::sin(4.0 * x / patch_side) * std::cos(6.0 * y / patch_side);
            const Vec3 c = Diagonal(light) * patches[Size(y / patch_side * 20 + x / patch_side)];
            const auto noisy = [&](double v) { return Float(v * shade * (1 + 0.01 * (unit() - 0.5))); };
            return Picture::Pixel{noisy(c[0]), noisy(c[1]), noisy(c[2]), 1, 0};
          }};
}

SUITE_ON_EACH_TARGET(LightGaugesTest);

TEST_P(LightGaugesTest, AColouredWallDoesNotFoolIt) {
  unsigned seed = 0;
  for (const Vec3& wall : {Vec3{0.1, 0.4, 0.08}, {0.6, 0.12, 0.08}, {0.1, 0.25, 0.6}, {0.6, 0.45, 0.25}}) {
    for (const Vec3& light : {IlluminantAt(3200), IlluminantAt(9000), {0.8, 1.1, 0.7}})
      EXPECT_LT(Degrees(LightOf(Patchwork(20, wall, light, ++seed)).illuminant, light), 2) << seed;
  }
}

TEST_P(LightGaugesTest, ExposureAndResolutionHardlyMatter) {
  const Vec3 wall{0.1, 0.4, 0.08};
  const Vec3 light = IlluminantAt(4500);
  const Vec3 usual = LightOf(Patchwork(30, wall, light, 1)).illuminant.value_or(Vec3{});
  EXPECT_NEAR(Dot(LuminanceWeights(kRec709), usual), 1, 1e-12);
  for (const double gain : {1e-6, 1e7})
    EXPECT_LT(Degrees(LightOf(Patchwork(30, wall, Scaling(gain) * light, 1)).illuminant, usual), 0.01);
  for (const int side : {13, 101}) EXPECT_LT(Degrees(LightOf(Patchwork(side, wall, light, 1)).illuminant, usual), 1);
}

TEST_P(LightGaugesTest, BlackTransparentAndRepairedPixelsWeighNothing) {
  const Vec3 light = IlluminantAt(3200);
  for (const Picture::Pixel& hole : {Picture::Pixel{0, 0, 0, 1, 0}, {0, 9, 0, 0, 0}, {NAN, 9, 9, 1, 0}}) {
    Picture picture = Patchwork(20, {0.1, 0.25, 0.6}, light, 3);
    for (size_t i = 0; i < picture.pixels.size(); ++i) {
      if (i % 400 < 280 && i / 3 % 2 == 0) picture.pixels[i] = hole;
    }
    EXPECT_LT(Degrees(LightOf(picture).illuminant, light), 2);
    EXPECT_LT(Degrees(LightOf(picture, R"("neutral": [0.3, 0.5])").illuminant, Diagonal(light) * Vec3{0.1, 0.25, 0.6}),
              0.2);
  }
}

TEST_P(LightGaugesTest, WithoutContrastNothingIsGuessed) {
  for (const Picture::Pixel& pixel : {Picture::Pixel{0.5F, 0.3F, 0.1F, 1, 0}, {0, 0, 0, 1, 0}}) {
    for (const int side : {1, 90}) {
      const Measurements measured = LightOf({side, side, [&](int, int) { return pixel; }});
      EXPECT_TRUE(measured.taken.Has(Measurement::kIlluminant) && !measured.illuminant);
    }
  }
  EXPECT_TRUE(LightOf(Picture::Noise(200, 100, false)).illuminant_is_uncertain);
}

TEST_P(LightGaugesTest, ASpotIsTheMeanWithinItsRadius) {
  const Picture picture = Picture::Noise(1000, 60, true);
  for (const Pair& place : {Pair{0.382, 0.5}, {1, 0}}) {
    Vec3 sum{};
    for (int i = 0; i < 1000 * 60; ++i) {
      const int y = i / 1000;
      const bool is_inside = std::hypot(i % 1000 + 0.5 - 1000 * place[0], y + 0.5 - 60 * place[1]) <= 10;
      for (size_t c = 0; c < 3 && is_inside; ++c) sum[c] += picture.pixels[Size(i)][c];
    }
    const std::string keys = "\"neutral\": [" + std::to_string(place[0]) + ", " + std::to_string(place[1]) + "]";
    EXPECT_LT(Degrees(LightOf(picture, keys).illuminant, sum), 1e-4);
  }
}

}  // namespace
}  // namespace hdrgrade
