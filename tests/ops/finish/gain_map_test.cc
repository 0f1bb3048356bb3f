#include "ops/finish/gain_map.h"

#include <cmath>

#include "base/format.h"
#include "pipeline/output_plan.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

std::vector<double> GainsOf(const StageList& stages, const std::vector<Vec3>& colors) {
  SideChannels side;
  side.Provide({kGain, kGainWeight});
  Pixels pixels;
  pixels.side = &side;
  pixels.count = Int(colors.size());
  for (int i = 0; i < pixels.count; ++i)
    pixels.set_color(i, {Float(colors[Size(i)][0]), Float(colors[Size(i)][1]), Float(colors[Size(i)][2])});
  stages(pixels);
  return {side[kGain].front().data(), side[kGain].front().data() + pixels.count};
}

SUITE_ON_EACH_TARGET(GainMapTest);

TEST_P(GainMapTest, GivesTheCheckValuesUnderTwoCurves) {
  for (const auto& [curve, expected] : {std::pair("gran_turismo", std::array{1.0, 1.195, 2.889, 3.979}),
                                        std::pair("agx", std::array{1.376, 1.864, 3.339, 3.993})}) {
    const Look look = Parse(fmt::format(R"({{"tonemap": {{"operator": "{}"}}}})", curve)).look;
    const Plan plan(look);
    const FrameContext no_frame;
    const OutputPlan output(plan, no_frame, {.color_space = NamedColorSpace("srgb"), .gain_map_peak = 4},
                            AlphaStorage::kNone);
    const auto gains = GainsOf(output.stages.ForWorker(), {Grey(0.5), Grey(1), Grey(4), Grey(16)});
    for (size_t i = 0; i < expected.size(); ++i) EXPECT_NEAR(gains[i], expected[i], 1.5e-3) << curve;
  }
}

TEST_P(GainMapTest, MatchesTheReferenceAfterAMatrix) {
  StageList clipped;
  clipped.Add(ClampStage(0, 1));
  const Mat3 matrix = Conversion(kRec2020, kRec709);
  const std::vector<Vec3> colors = RandomColors(kRunPixels);
  for (const double peak : {1.1, 4.0, 49.0}) {
    StageList stages;
    stages.AddMatrix(matrix);
    AddGain(clipped, kRec709, peak, stages);
    const auto gains = GainsOf(stages, colors);
    for (size_t i = 0; i < colors.size(); ++i) {
      const double taken = std::max(Largest(matrix * colors[i]), 1.0);
      EXPECT_NEAR(gains[i] / (peak - (peak - 1) * std::exp(-(taken - 1) / (peak - 1))), 1, 0.003);
    }
  }
}

TEST_P(GainMapTest, WeighingByLuminanceIsUndoneButForBlack) {
  SideChannels side;
  side.Provide({kGain, kGainWeight});
  Pixels pixels;
  pixels.side = &side;
  pixels.count = 37;
  for (int i = 0; i < pixels.count; ++i) {
    pixels.set_color(i, {Float(i) / 40, Float(i) / 80, 0});
    side[kGain].front()[i] = 4 - Float(i) / 20;
  }
  WeighGainStage(kRec709)(pixels);
  EXPECT_NEAR(side[kGain].front()[20], 3 * Dot(kLuminance709, {0.5, 0.25, 0}), 1e-4);
  UnweighGainStage(4)(pixels);
  for (int i = 0; i < pixels.count; ++i) EXPECT_NEAR(side[kGain].front()[i], i == 0 ? 1 : 4 - i / 20.0, 1e-5);
}

}  // namespace
}  // namespace hdrgrade
