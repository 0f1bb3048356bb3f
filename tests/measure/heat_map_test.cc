#include "measure/heat_map.h"

#include <cmath>

#include "support/colors.h"
#include "support/pairs.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

Vec3 HeatAt(const RunSource& map, int x, int y, int width) {
  Pixels run;
  map(0, y, width, run);
  return {run.r[x], run.g[x], run.b[x]};
}

// Through blue, red, yellow and white at 0, 1, 2 and 3.
Vec3 HeatReference(double heat) {
  const std::array<Vec3, 4> stops = {{{0, 0, 0.7}, {1, 0, 0}, {1, 1, 0}, {1, 1, 1}}};
  const size_t first = Size(std::clamp(heat, 0.0, 2.0));
  return Lerp(stops[first], stops[first + 1], Sat(heat - Double(first)));
}

SUITE_ON_EACH_TARGET(HeatMapTest);

TEST_P(HeatMapTest, ErrorsRunFromBlueToWhiteOverFourDecades) {
  const auto error = [](int x) { return x == 0 ? 0 : x == 1 ? NAN : std::pow(10.F, Float(x) / 4 - 5); };
  const Rgba golden(25, 1, [](int, int) { return Rgba::Pixel{}; });
  const Rgba fresh(25, 1, [&](int x, int) { return Rgba::Pixel{0, 0, 0, error(x)}; });
  const RunSource map = ErrorHeatMap(PairOf(golden, fresh));
  EXPECT_EQ(HeatAt(map, 0, 0, 25), Grey(0));
  EXPECT_EQ(HeatAt(map, 1, 0, 25), Grey(1));
  for (int x = 2; x < 25; ++x)
    EXPECT_TRUE(IsNear(HeatAt(map, x, 0, 25), HeatReference(3 + 0.75 * std::log10(error(x))), 1e-3));
}

TEST_P(HeatMapTest, FlipRunsEvenlyFromBlack) {
  Grid errors(21, 1, 1);
  for (int x = 0; x < 21; ++x) errors.Row(0, 0)[x] = Float(x) / 20;
  const RunSource map = FlipHeatMap(std::move(errors));
  for (int x = 0; x < 21; ++x)
    EXPECT_TRUE(IsNear(HeatAt(map, x, 0, 21), x < 5 ? Vec3{0, 0, 0.14 * x} : HeatReference(x / 5.0 - 1), 1e-5));
}

TEST_P(HeatMapTest, SigmasAreBlackForNoiseAndRedPastTheLimit) {
  for (const auto& [sigmas, expected] : {std::pair(2.9, Grey(0)),
                                         {4.2, {0, 0, 0.35}},
                                         {5.7, HeatReference(0.5)},
                                         {6.1, HeatReference(1 + std::log2(1.5))},
                                         {12.0, HeatReference(2)},
                                         {30.0, Grey(1)}}) {
    NoiseResult result;
    result.scores.push_back({Grid(1, 1, 1), 4097});
    result.scores[0].t_squared.Clear();
    *result.scores[0].t_squared.Row(0, 0) = Float(4096 * std::expm1(sigmas * sigmas / 4095.5));
    EXPECT_TRUE(IsNear(HeatAt(NoiseHeatMap(result, {0, 0, 20, 3}, 6), 17, 1, 20), expected, 2e-3)) << sigmas;
  }
}

TEST_P(HeatMapTest, LargeSquaresDoNotHideTheShapeOfAChange) {
  const Window patch{40, 50, 24, 16};
  const auto picture = [&](float gain) {
    return Rgba(150, 133, [&](int x, int y) { return Rgba::Pixel{patch.Contains({x, y, 1, 1}) ? gain : 1, 1, 1, 1}; });
  };
  const Rgba golden = picture(1);
  const Rgba fresh = picture(9);
  const RunSource map = NoiseHeatMap(TestNoise(PairOf(golden, fresh), {.keeps_scores = true}), {0, 0, 150, 133}, 6);
  EXPECT_EQ(HeatAt(map, 52, 58, 150), Grey(1));
  for (const auto& [x, y] : {std::pair(20, 58), {90, 58}, {52, 25}, {52, 90}, {149, 132}})
    EXPECT_EQ(HeatAt(map, x, y, 150), Grey(0));
}

}  // namespace
}  // namespace hdrgrade
