#include "ops/scene/exposure.h"

#include <gtest/gtest.h>

#include "support/parse.h"

namespace hdrgrade {
namespace {

TEST(ExposureTest, FixedModesFollowTheirFormulas) {
  const auto fixed = [](const std::string& keys) {
    return Parse("{\"exposure\": {" + keys + "}}").look.get<Exposure>().AppliedTo({});
  };
  EXPECT_NEAR(fixed(R"("mode": "camera", "shutter": "1/100", "iso": 100)").ev100.value_or(0), 14.644, 5e-4);
  EXPECT_DOUBLE_EQ(fixed(R"("mode": "ev100", "ev100": 3, "compensation": 1)").multiplier, 1 / (1.2 * 4));
  EXPECT_EQ(fixed(R"("compensation": -2)").multiplier, 0.25);
  EXPECT_EQ(fixed(R"("compensation": -2, "enabled": false)").multiplier, 1);
}

TEST(ExposureTest, RemapComesBeforeCompensationAndLimitsAfter) {
  const Exposure e =
      Parse(R"({"exposure": {"mode": "auto", "remap": [[0, 2], [10, 7]], "compensation": 1, "limits": [0, 5]}})")
          .look.get<Exposure>();
  EXPECT_NEAR(e.AppliedTo({.measured = {.metered_ev100 = 4}}).ev100.value_or(0), 3, 1e-12);
  EXPECT_EQ(e.AppliedTo({.measured = {.metered_ev100 = 20}}).ev100, 5);
  EXPECT_EQ(e.AppliedTo({.measured = {}}).multiplier, 2);
}

}  // namespace
}  // namespace hdrgrade
