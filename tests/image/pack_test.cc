#include "image/pack.h"

#include <Imath/half.h>
#include <cmath>
#include <cstring>
#include <random>

#include "image/unpack.h"
#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(PackTest);

TEST_P(PackTest, EveryHalfUnpacksAsImathReadsItAndIsRepaired) {
  ImageSpec spec = FloatImageSpec(65536, 1, 1);
  spec.planes = {SampleType::kHalf};
  Planes planes;
  planes.Reset(spec, 0, 1);
  for (size_t i = 0; i < 65536; ++i) reinterpret_cast<uint16_t*>(planes.Row(0, 0))[i] = static_cast<uint16_t>(i);
  Pixels pixels;
  ForEachRun(0, 65536, [&](int x, int count) {
    UnpackRepaired(spec, planes, x, 0, count, pixels);
    for (int i = 0; i < count; ++i) {
      const float value = Imath::half(Imath::half::FromBits, static_cast<uint16_t>(x + i));
      ASSERT_EQ(pixels.g[i], std::isfinite(value) ? value : value > 0 ? 65504 : 0) << x + i;
    }
  });
  const Survey survey = SurveyRows(spec, planes, 0, 1);
  EXPECT_EQ(std::pair(survey.non_finite_pixels, survey.first_x), std::pair(int64_t{2048}, 0x7C00));
}

TEST_P(PackTest, OutsideTheDataWindowIsTransparentBlack) {
  ImageSpec spec = FloatImageSpec(3, 1, 2);
  spec.data.x = 5;
  const std::array<float, 6> samples{1e38F, 2, -1e38F, -1, 0.5F, 0.5F};
  Planes planes;
  planes.Reset(spec, 0, 1);
  MemorySource(spec, samples.data()).NewDecoder()->Read(0, 1, planes);
  Pixels pixels;
  UnpackRepaired(spec, planes, -14, 0, 40, pixels);
  for (int i = 0; i < 40; ++i) {
    EXPECT_EQ(pixels.b[i], i == 19 ? 1e12F : i == 20 ? -1e12F : i == 21 ? 0.5F : 0);
    EXPECT_EQ(pixels.alpha[i], i == 19 ? 1 : i == 21 ? 0.5F : 0);
  }
}

TEST_P(PackTest, TheSurveyCountsColourAtAlphaZeroInTheDisplayWindow) {
  std::mt19937 random(12);
  for (const int width : {1, 17, 801}) {
    Picture picture(width, 30, [&](int /*x*/, int y) {
      const float alpha = y % 2 == 0 ? 1 : std::array{0.F, -0.F, -1.F, 1e-9F, 1.F}[random() % 5];
      return Picture::Pixel{-1, std::array{0.F, 1e-5F, 0.01F}[random() % 3], 0, alpha, 0};
    });
    picture.spec.alpha_is_assumed = true;
    picture.spec.display = {0, 3, width - width / 3, 40};
    int expected = 0;
    for (int y = 3; y < 30; ++y) {
      for (int x = 0; x < picture.spec.display.width; ++x)
        expected += picture.at(x, y)[1] > 1e-3 && picture.at(x, y)[3] <= 0 ? 1 : 0;
    }
    Frame frame(picture.Source());
    frame.Hold();
    EXPECT_EQ(frame.survey().uncovered_light_pixels, expected) << width;
  }
}

TEST_P(PackTest, SamplesAreRoundedToNearestAndStayFinite) {
  Pixels pixels;
  pixels.count = 101;
  const std::vector<Vec3> colors = RandomColors(101);
  for (int i = 0; i < 101; ++i)
    pixels.set_color(i, {Float(colors[Size(i)][0]), Float(colors[Size(i)][1] * 1e-4), Float(-colors[Size(i)][2])});
  pixels.set_color(0, {NAN, 1e9F, -INFINITY});
  for (int i = 0; i < 101; ++i) pixels.alpha[i] = Float(i) / 101;
  const Buffer out(size_t{101} * 16);
  for (const int channels : {3, 4}) {
    const auto check = [&](PixelType type, ByteOrder order, const std::function<void(size_t, float)>& expect) {
      PackInterleaved(pixels, type, channels, order, out.data());
      for (int i = 0; i < 101 * channels; ++i) {
        const float value =
            i % channels == 3 ? pixels.alpha[i / channels] : pixels.color(i / channels)[Size(i % channels)];
        expect(Size(i), std::isnan(value) ? 0 : value);
      }
    };
    const auto* words = out.as<uint16_t>();
    check(PixelType::kUint8, ByteOrder::kNative,
          [&](size_t i, float v) { EXPECT_NEAR(out.data()[i], Sat(v) * 255, 0.5001); });
    check(PixelType::kUint16, ByteOrder::kBigEndian,
          [&](size_t i, float v) { EXPECT_NEAR(__builtin_bswap16(words[i]), Sat(v) * 65535, 0.505); });
    check(PixelType::kUint10, ByteOrder::kNative,
          [&](size_t i, float v) { EXPECT_NEAR(words[i] >> 6, Sat(v) * 1023, 0.5001); });
    check(PixelType::kUint12, ByteOrder::kNative,
          [&](size_t i, float v) { EXPECT_NEAR(words[i] >> 4, Sat(v) * 4095, 0.501); });
    check(PixelType::kHalf, ByteOrder::kNative,
          [&](size_t i, float v) { EXPECT_EQ(words[i], Imath::half(std::clamp(v, -kMaxHalf, kMaxHalf)).bits()); });
    check(PixelType::kFloat, ByteOrder::kNative,
          [&](size_t i, float v) { EXPECT_EQ(out.as<float>()[i], std::clamp(v, -kMaxValue, kMaxValue)); });
  }
}

}  // namespace
}  // namespace hdrgrade
