#include "measure/compare.h"

#include <cmath>

#include "support/colors.h"
#include "support/pairs.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(CompareTest);

TEST_P(CompareTest, ValuesAreComparedWithNanEqualOnlyToItself) {
  Rgba golden(405, 40, [](int, int) { return Rgba::Pixel{1, 1, 1, 1}; });
  Rgba fresh = golden;
  const auto at = [](int x, int y) { return Size(405 * y + x); };
  golden.pixels[1][0] = 1.25F;
  fresh.pixels[at(404, 33)][3] = fresh.pixels[at(2, 35)][3] = 0.5F;
  golden.pixels[3][1] = fresh.pixels[3][1] = NAN;
  golden.pixels[4][1] = fresh.pixels[4][1] = INFINITY;
  golden.pixels[at(21, 2)][2] = NAN;
  fresh.pixels[at(5, 39)][2] = -INFINITY;
  const Difference found = CompareStored(PairOf(golden, fresh), 0.25);
  EXPECT_EQ(std::tuple(found.sum, found.largest, found.pixels, found.pixels_beyond, found.non_finite_pixels),
            std::tuple(1.25, 0.5F, 5, 2, 2));
  EXPECT_EQ(found.worst, (Window{404, 33, 1, 1}));
  EXPECT_EQ(found.first_non_finite, (Window{21, 2, 1, 1}));
  EXPECT_EQ(CompareStored(PairOf(golden, fresh), 0.25 - 1e-12).pixels_beyond, 3);
}

TEST_P(CompareTest, APixelThatIsNotFiniteIsCountedOnce) {
  hdrgrade::Run values;
  hdrgrade::Run marks;
  values[2] = values[19] = values[21] = NAN;
  values[5] = -INFINITY;
  EXPECT_EQ(MarkNonFinite(values, 21, false, marks), 2);
  EXPECT_EQ(MarkNonFinite(values, 21, true, marks), 1);
  EXPECT_EQ(std::tuple(marks[2], marks[5], marks[6], marks[21]), std::tuple(1, 1, 0, 0));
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
