#include "color/primaries.h"

#include <gtest/gtest.h>

#include "io/icc.h"
#include "support/colors.h"

namespace hdrgrade {
namespace {

TEST(PrimariesTest, MatricesMatchPublishedValues) {
  // IEC 61966-2-1, ITU-R BT.2087, and the Academy's TB-2014-004 and Bradford matrices.
  EXPECT_TRUE(Near(XyzFromRgb(kRec709),
                   FromRows({0.4124, 0.3576, 0.1805}, {0.2126, 0.7152, 0.0722}, {0.0193, 0.1192, 0.9505}), 1e-4));
  EXPECT_TRUE(Near(Conversion(kRec709, kRec2020),
                   FromRows({0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0114}, {0.0164, 0.0880, 0.8956}), 1e-4));
  EXPECT_TRUE(IsNear(Conversion(kAp0, kAp1)[0], {1.4514393161, -0.2365107469, -0.2149285693}, 1e-8));
  EXPECT_TRUE(IsNear(Conversion(kAp1, kRec709)[0], {1.70505, -0.62179, -0.08326}, 1e-5));
}

TEST(PrimariesTest, XyzIsAbsoluteAndOtherWhitesAreAdapted) {
  EXPECT_TRUE(IsNear(Conversion(kCieXyz, kRec709) * XyzOf(kD65), Grey(1), 1e-9));
  EXPECT_TRUE(IsNear(Conversion(kAp0, kRec709) * Grey(1), Grey(1), 1e-9));
}

TEST(PrimariesTest, EachSpaceSurvivesItsTags) {
  for (const char* name :
       {"srgb", "display_p3", "rec709", "lin_rec709", "lin_rec2020", "acescg", "aces2065_1", "rec2100_pq"}) {
    const ColorSpace space = NamedColorSpace(name);
    EXPECT_EQ(ColorSpaceOfTag(InteropIdOf(space)).value_or(ColorSpace{"none", {}, {}}).name, name);
    if (!space.transfer.is_hdr()) {
      EXPECT_EQ(ColorSpaceOfIcc(IccProfileOf(space), false).value_or(ColorSpace{"none", {}, {}}).name, name);
    }
  }
}

}  // namespace
}  // namespace hdrgrade
