#include "ops/optics/local_exposure.h"

#include <cmath>

#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// In stops from middle grey.
Picture Local(int width, int height, const std::function<double(int, int)>& stops, const std::string& keys) {
  return Graded({width, height, [&](int x, int y) { return Picture::Opaque(0.18 * std::exp2(stops(x, y))); }},
                R"({"tonemap": {"operator": "none"}, "local_exposure": {)" + keys + "}}");
}

double StopsAt(const Picture& picture, int x, int y) { return std::log2(picture.at(x, y)[1] / 0.18); }

SUITE_ON_EACH_TARGET(LocalExposureTest);

TEST_P(LocalExposureTest, FlatAreasFollowTheFormula) {
  for (const double stops : {-12.0, -3.3, 0.0, 2.1, 15.0}) {
    const Picture out = Local(
        50, 31, [&](int, int) { return stops; }, R"("shadows": 0.5, "highlights": 0.25, "limit": 3)");
    EXPECT_NEAR(StopsAt(out, 49, 30), stops + std::clamp(-stops * (stops < 0 ? 0.5 : 0.25), -3.0, 3.0), 0.002);
  }
}

TEST_P(LocalExposureTest, ASixStopEdgeGetsNoHalo) {
  const auto edge = [](int x, int y) { return x + y / 2 < 420 ? -3.2 : 2.8; };
  const Picture out = Local(700, 300, edge, R"("shadows": 1, "highlights": 1)");
  for (int x = 0; x < 700; ++x) ASSERT_NEAR(StopsAt(out, x, 150), 0, 0.1) << x;
}

TEST_P(LocalExposureTest, TextureKeepsItsContrast) {
  for (const double level : {-3.0, -2.8, 2.37}) {
    const Picture out = Local(
        1700, 64, [&](int x, int y) { return level + ((x / 2 + y) % 2 == 0 ? 0.25 : -0.25); },
        R"("shadows": 1, "highlights": 1)");
    EXPECT_NEAR(StopsAt(out, 800, 32) - StopsAt(out, 802, 32), 0.5, 0.05) << level;
    EXPECT_NEAR(StopsAt(out, 800, 32) + StopsAt(out, 802, 32), 0, 0.05) << level;  // While its level is taken away.
  }
}

TEST_P(LocalExposureTest, MatchesABilateralFilter) {
  const auto stops = [](int x, int y) { return 2 * std::sin(x / 9.0) + std::cos(y / 5.0) + (x > 70 ? 3 : -2); };
  const Picture out = Local(120, 60, stops, R"("shadows": 1, "highlights": 1, "limit": 16, "radius": 0.05)");
  for (int x = 0; x < 120; x += 3) {
    double sum = 0;
    double total = 0;
    for (int i = 0; i < 120 * 60; ++i) {
      const double value = stops(i % 120, i / 120);
      const double weight =
          std::exp(-std::pow(std::hypot(i % 120 - x, i / 120 - 30) / 6, 2) / 2 - std::pow(value - stops(x, 30), 2) / 2);
      sum += weight * value;
      total += weight;
    }
    EXPECT_NEAR(StopsAt(out, x, 30), stops(x, 30) - sum / total, 0.08) << x;
  }
}

TEST_P(LocalExposureTest, SoftEdgesTakeTheirSurfacesGain) {
  const Picture out = Graded(
      {64, 16,
       [](int x, int) {
         return Picture::Pixel{Float(x) * 0.72F / 63, Float(x) * 0.72F / 63, Float(x) * 0.72F / 63, Float(x) / 63, 0};
       }},
      R"({"tonemap": {"operator": "none"}, "local_exposure": {"shadows": 1, "highlights": 1}})");
  for (int x = 0; x < 64; ++x) EXPECT_NEAR(out.at(x, 8)[1], 0.18 * x / 63, 1e-3);
}

}  // namespace
}  // namespace hdrgrade
