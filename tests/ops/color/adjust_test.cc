#include "ops/color/adjust.h"

#include <cmath>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(AdjustTest);

TEST_P(AdjustTest, MatchesTheReference) {
  for (const Adjust& a : {Adjust{.slope = {1.2, 1, 0.7},
                         .offset = {0.01, -0.02, 0},
                         .power = {0.9, 1, 1.3},
                         .contrast = 1.2,
                         .saturation = 1.4},
                          Adjust{.saturation = 0}, Adjust{.power = Grey(0.5), .contrast = 2}}) {
    ExpectAccurate(Prepared(a), [&](Vec3 c) {
      for (size_t k = 0; k < 3; ++k)
        c[k] = 0.18 * std::pow(std::pow(std::max(c[k] * a.slope[k] + a.offset[k], 0.0), a.power[k]) / 0.18, a.contrast);
      return Positive(Lerp(Grey(Dot(LuminanceWeights(kRec709), c)), c, a.saturation));
    });
  }
}

TEST_P(AdjustTest, ContrastKeepsMiddleGreyAndHugeValuesStayFinite) {
  const StageList stages = Prepared(Adjust{.contrast = 4});
  EXPECT_TRUE(IsNear(stages(Grey(0.18)), Grey(0.18), 1e-6));
  EXPECT_TRUE(IsNear(stages({1e12, -5, 0}), {kMaxValue, 0, 0}, 0));
}

}  // namespace
}  // namespace hdrgrade
