#include "ops/finish/dither.h"

#include <cmath>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(DitherTest);

TEST_P(DitherTest, KeepsTheMeanStaysWithinACodeAndLeavesPureValuesPure) {
  for (const PixelType type : {PixelType::kUint8, PixelType::kUint16}) {
    const int top = TopCode(type);
    const StageList dither = Prepared(Dither{true}, kRec709, {.type = type});
    double sum = 0;
    Pixels pixels;
    pixels.count = kRunPixels;
    pixels.x = -100;
    for (pixels.y = -20; pixels.y < 80; ++pixels.y) {
      for (int i = 0; i < kRunPixels; ++i) pixels.set_color(i, {0, 100.3F / Float(top), 1});
      dither(pixels);
      for (int i = 0; i < kRunPixels; ++i) {
        ASSERT_EQ(std::lround(Double(pixels.r[i]) * top), 0);
        ASSERT_EQ(std::lround(Double(pixels.b[i]) * top), top);
        ASSERT_NEAR(std::round(Double(pixels.g[i]) * top), 100.5, 0.5);
        sum += std::round(Double(pixels.g[i]) * top);
      }
    }
    EXPECT_NEAR(sum / (100 * kRunPixels), 100.3, 0.01);
  }
}

}  // namespace
}  // namespace hdrgrade
