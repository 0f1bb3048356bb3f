#include "measure/compare.h"

#include <cmath>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(CompareTest);

TEST_P(CompareTest, RunsAreComparedWithNanEqualOnlyToItself) {
  Pixels a;
  a.count = 21;
  Pixels b = a;
  a.r[1] = 0.25F;
  b.alpha[20] = 0.5F;
  a.g[3] = b.g[3] = NAN;
  a.g[4] = b.g[4] = INFINITY;
  a.b[5] = NAN;
  a.b[21] = 9;
  Difference difference;
  CompareRuns(a, b, difference);
  EXPECT_EQ(std::tuple(difference.sum, difference.largest, difference.pixels, difference.non_finite_pixels),
            std::tuple(0.75, 0.5F, 3, 1));
  EXPECT_EQ(a.color(3), (std::array<float, 3>{0, 0, 0}));
  EXPECT_EQ(a.color(5), (std::array<float, 3>{1, 1, 1}));
}

TEST_P(CompareTest, TheRangeTakesOnlyCountedPixels) {
  Pixels pixels;
  hdrgrade::Run counted;
  pixels.count = 19;
  for (int i = 0; i < 20; ++i) {
    pixels.g[i] = Float(i - 3);
    counted[i] = i == 0 ? 0 : 1;
  }
  RangeFinder finder;
  EXPECT_FALSE(finder.range());
  finder.NewKernel()(pixels, &counted);
  EXPECT_NEAR(finder.range().value_or(LuminanceRange()).least, -2 * kLuminance709[1], 1e-3);
  EXPECT_NEAR(finder.range().value_or(LuminanceRange()).most, 15 * kLuminance709[1], 1e-3);
}

}  // namespace
}  // namespace hdrgrade
