#include "params/spline.h"

#include <random>

#include <gtest/gtest.h>

#include "support/colors.h"

namespace hdrgrade {
namespace {

using Ends = Spline::Ends;

TEST(SplineTest, IsScipysPchipInterpolator) {
  const Spline spline({{0, 0.1}, {0.1, 0.5}, {0.45, 0.6}, {0.7, 0.2}, {1, 0.25}}, Ends::kHold);
  const std::vector<Pair> scipy = {{0.03, 0.253330980392},
                                   {0.2, 0.552238038072},
                                   {0.5, 0.558400000000},
                                   {0.65, 0.241600000000},
                                   {0.9, 0.214814814815}};
  for (const auto& [x, y] : scipy) EXPECT_NEAR(spline(x), y, 1e-9);
  EXPECT_EQ(spline(-1), 0.1);
  EXPECT_EQ(spline(2), 0.25);
}

TEST(SplineTest, WeightedKeysMakeABezier) {
  // The control points are (0, 0), (0.8, 0), (0.9, 0.8) and (1, 1).
  const Spline spline(
      {{.x = 0, .y = 0, .out_slope = 0, .out_weight = 0.8}, {.x = 1, .y = 1, .in_slope = 2, .in_weight = 0.1}},
      Ends::kHold);
  EXPECT_NEAR(spline((3 * 0.8 + 3 * 0.9 + 1) / 8), (3 * 0.8 + 1) / 8, 1e-9);
  const Spline hermite({{.x = 0, .y = 0, .out_slope = 0}, {.x = 1, .y = 1, .in_slope = 0}}, Ends::kHold);
  EXPECT_NEAR(hermite(0.25), 0.15625, 1e-12);
}

TEST(SplineTest, PlainKeysNeverOvershoot) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int round = 0; round < 200; ++round) {
    CurveKeys keys;
    for (int i = 0; i < 6; ++i) keys.push_back({(i + 0.9 * unit(random)) / 6, unit(random)});
    const Spline spline(keys, round % 2 == 0 ? Ends::kHold : Ends::kRepeat);
    for (size_t i = 0; i + 1 < keys.size(); ++i) {
      const double y = spline(Lerp(keys[i].x, keys[i + 1].x, unit(random)));
      EXPECT_LE((y - keys[i].y) * (y - keys[i + 1].y), 1e-12);
    }
  }
}

}  // namespace
}  // namespace hdrgrade
