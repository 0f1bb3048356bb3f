#include "ops/color/white_balance.h"

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(WhiteBalanceTest);

TEST_P(WhiteBalanceTest, GivesTheCheckValues) {
  EXPECT_TRUE(IsNear(Prepared(WhiteBalance{.temperature = 20})(Grey(1)), {1.08807, 0.99235, 0.84402}, 1e-5));
  EXPECT_TRUE(
      IsNear(Prepared(WhiteBalance{.temperature = -30, .tint = -5})(Grey(1)), {0.71633, 1.05077, 1.54364}, 1e-5));
}

TEST_P(WhiteBalanceTest, NeutralDropsOutAndMatricesMerge) {
  EXPECT_EQ(Prepared(WhiteBalance{}).size(), 0);
  EXPECT_EQ(Prepared(WhiteBalance{.temperature = 10, .kelvin = 3200}).size(), 1);
}

TEST_P(WhiteBalanceTest, KelvinTurnsIlluminantAToDaylight) {
  // CIE illuminant A is a black body at 2856 K, and one at 6504 K lies at (0.3135, 0.3237).
  const Mat3 rgb_from_xyz = Inverse(XyzFromRgb(kRec709));
  EXPECT_TRUE(IsNear(Prepared(WhiteBalance{.kelvin = 2856})(rgb_from_xyz * XyzOf({0.44757, 0.40745})),
                     rgb_from_xyz * XyzOf({0.3135, 0.3237}), 5e-3));
}

TEST_P(WhiteBalanceTest, IsTheSameChangeInEveryWorkingSpace) {
  const WhiteBalance balance{.temperature = 40, .tint = 20, .kelvin = 4500};
  const StageList in_rec709 = Prepared(balance);
  const Mat3 narrow = FromRows(in_rec709({1, 0, 0}), in_rec709({0, 1, 0}), in_rec709({0, 0, 1}));
  const Mat3 in = Conversion(kAp1, kRec709);
  const Mat3 out = Conversion(kRec709, kAp1);
  ExpectAccurate(Prepared(balance, kAp1), [&](const Vec3& c) {
    const Vec3 v = in * c;
    const auto channel = [&](size_t k) { return v[0] * narrow[0][k] + v[1] * narrow[1][k] + v[2] * narrow[2][k]; };
    return out * Vec3{channel(0), channel(1), channel(2)};
  });
}

}  // namespace
}  // namespace hdrgrade
