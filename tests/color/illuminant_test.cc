#include "color/illuminant.h"

#include <gtest/gtest.h>

#include "support/colors.h"

namespace hdrgrade {
namespace {

TEST(IlluminantTest, TheLightBecomesWhiteInEachWorkingSpace) {
  const Vec3 light = IlluminantOf({1.2, 0.9, 0.5});
  for (const Primaries& working : {kRec709, kRec2020, kAp1})
    EXPECT_TRUE(IsNear(CastRemoval(light, 1, working) * (Conversion(kRec709, working) * light), Grey(1), 1e-9));
}

TEST(IlluminantTest, AShareScalesTheLogarithmsAndKeepsTheLuminance) {
  const Vec3 light = IlluminantOf({1.44, 1, 0.25});
  EXPECT_TRUE(IsNear(CastRemoval(light, 0.5, kRec709) * light, IlluminantOf({1.2, 1, 0.5}), 1e-9));
  EXPECT_TRUE(Near(CastRemoval(light, 0, kAp1), Mat3(), 1e-9));
}

TEST(IlluminantTest, TheNearestKelvinIsTheOneThatMakesItWhite) {
  for (const double kelvin : {1667.0, 3200.0, 6504.0, 9000.0, 25000.0})
    EXPECT_NEAR(NearestKelvin(IlluminantAt(kelvin)), kelvin, 1);
  // CIE illuminant A is a black body at 2856 K, and D50 correlates with 5003 K. Ours are a little lower, because
  // the key adapts to a black body at 6504 K, which is not quite D65.
  const Mat3 from_xyz = Inverse(XyzFromRgb(kRec709));
  EXPECT_NEAR(NearestKelvin(from_xyz * XyzOf({0.44757, 0.40745})), 2856, 0.03 * 2856);
  EXPECT_NEAR(NearestKelvin(from_xyz * XyzOf(kD50)), 5003, 0.03 * 5003);
}

}  // namespace
}  // namespace hdrgrade
