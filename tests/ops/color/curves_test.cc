#include "ops/color/curves.h"

#include <cmath>

#include "support/colors.h"
#include "support/parse.h"
#include "support/references.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

Curves CurvesOf(const std::string& keys) { return Parse("{\"curves\": {" + keys + "}}").look.get<Curves>(); }

SUITE_ON_EACH_TARGET(CurvesTest);

TEST_P(CurvesTest, ColorCurvesMatchTheReference) {
  const std::string all =
      R"("hue_vs_hue": [[0.15, 0], [0.3, -0.14], [0.5, 0.02]], "hue_vs_sat": [[0.1, 0.7], [0.6, 1.25]],
      "sat_vs_sat": [[0, 0], [0.5, 0.6], [1, 1]], "lum_vs_sat": [[0, 0.7], [0.2, 1], [1, 0.9]])";
  for (const std::string& keys :
       {all, all + R"(, "preserve": "value")", std::string(R"("hue_vs_sat": [[0.3, 0.5]])")}) {
    const Curves p = CurvesOf(keys);
    const Vec3 luminance = LuminanceWeights(kRec709);
    ExpectAccurate(Prepared(p), ColorCurvesReference(p, {luminance, luminance}));
  }
}

TEST_P(CurvesTest, ChannelCurvesMatchTheReferenceInEachDomain) {
  std::string many = "[0, 0]";
  for (int i = 1; i <= 300; ++i)
    many += ", [" + std::to_string(i / 300.0) + ", " + std::to_string(std::pow(i / 300.0, 1.1)) + "]";
  const std::string keys = R"("master": [[0, 0], [0.18, 0.16], [0.6, 0.64], [1, 1]], "green": [)" + many + R"(],
      "red": [{"x": 0, "y": 0, "out_slope": 0.3, "out_weight": 0.7}, {"x": 0.8, "y": 0.75, "in_slope": 1.2, "in_weight": 0.1}])";
  for (const std::string domain : {"linear", "log", "compressed"}) {
    SCOPED_TRACE(domain);
    const Curves p = CurvesOf(std::string(keys).append(R"(, "domain": ")").append(domain).append("\""));
    ExpectAccurate(Prepared(p), ChannelCurvesReference(p));
  }
}

TEST_P(CurvesTest, GivesTheCheckValues) {
  const StageList blue = Prepared(CurvesOf(R"("blue": [[0, 0], [0.5, 0.7], [1, 1]])"));
  EXPECT_NEAR(blue(Grey(0.25))[2], 0.41, 1e-6);
  EXPECT_NEAR(blue(Grey(0.5))[2], 0.7, 1e-6);
  EXPECT_TRUE(IsNear(blue({-1, 0.3, 4}), {0, 0.3, 4}, 1e-6));
  const StageList by_hue = Prepared(CurvesOf(R"("hue_vs_sat": [[0.1, 0.8], [0.6, 1.2]], "preserve": "value")"));
  for (const double hue : {0.225, 0.975})
    EXPECT_TRUE(IsNear(by_hue(FromHsv(hue, 0.5, 1)), FromHsv(hue, 0.5 * 0.8625, 1), 1e-5));
  EXPECT_NEAR(Prepared(CurvesOf(R"("master": [[1, 0.4136]], "domain": "log")"))(Grey(0.01))[0], 0.18, 1e-4);
  EXPECT_NEAR(Prepared(CurvesOf(R"("master": [[1, 0.1525]], "domain": "compressed")"))(Grey(0.01))[0], 0.18, 1e-4);
}

TEST_P(CurvesTest, AStepDoesNotOvershoot) {
  const StageList step = Prepared(CurvesOf(R"("master": [[0, 0.25], [0.999999, 0.25], [1, 0.75]])"));
  EXPECT_NEAR(step(Grey(0.999998))[0], 0.25, 1e-6);
  EXPECT_NEAR(step(Grey(1))[0], 0.75, 1e-6);
}

TEST_P(CurvesTest, GreyStaysGrey) {
  for (const std::string preserve : {"luminance", "value"}) {
    const StageList stages = Prepared(
        CurvesOf(R"("hue_vs_hue": [[0, 0.3]], "sat_vs_sat": [[0, 0.5], [1, 1]], "preserve": ")" + preserve + "\""));
    for (const float grey : {0.F, 0.18F, 700.F}) EXPECT_TRUE(IsNear(stages(Grey(grey)), Grey(grey), 0));
  }
}

}  // namespace
}  // namespace hdrgrade
