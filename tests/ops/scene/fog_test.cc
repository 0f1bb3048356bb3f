#include "ops/scene/fog.h"

#include <cmath>

#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// By the midpoint rule.
double Transmitted(const Look& look, double depth, double u, double v, double height_over_width) {
  const auto& fog = look.get<Fog>();
  const auto& geometry = look.get<Geometry>();
  const double tangent = std::tan(geometry.fov.value_or(0) * M_PI / 360);
  const double x = (2 * u - 1) * tangent;
  const double y = (1 - 2 * v) * tangent * height_over_width;
  const double pitch = geometry.pitch.value_or(0) * M_PI / 180;
  constexpr int kSteps = 4000;
  double mean = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double height =
        geometry.height.value_or(1.7) + depth * (i + 0.5) / kSteps * (y * std::cos(pitch) + std::sin(pitch));
    mean += (fog.top_height ? 1 - Sat((height - fog.base_height) / (*fog.top_height - fog.base_height)) : 1) / kSteps;
  }
  return std::exp(-fog.density * mean * depth * std::sqrt(1 + x * x + y * y));
}

SUITE_ON_EACH_TARGET(FogTest);

TEST_P(FogTest, MatchesNumericIntegration) {
  // With an odd height and no pitch, the middle row's rays are level.
  Picture in = Picture::Noise(21, 9, true);
  const std::array odd_depths = {0.F, -4.F, NAN, INFINITY, 1e10F};
  for (size_t i = 0; i < odd_depths.size(); ++i) in.pixels[i * 7] = {0.1F, 0.2F, 0.3F, 1, odd_depths[i]};
  for (const std::string keys : {"", R"("camera_fov": 70)", R"("camera_fov": 70, "top_height": 5)",
                                 R"("camera_fov": 70, "top_height": 5, "camera_pitch": 1e-5)",
                                 R"("camera_fov": 90, "base_height": 3, "top_height": 6, "camera_pitch": 20)",
                                 R"("camera_fov": 50, "top_height": 4, "camera_height": 9, "camera_pitch": -15)"}) {
    const std::string preset =
        R"({"tonemap": {"operator": "none"}, "fog": {"density": 0.04, "max_distance": 45, "color": [0.3, 0.5, 0.9], )" +
        keys + "}}";
    const Look look = Parse(preset).look;
    const Picture out = Graded(in, preset);
    for (int i = 0; i < 21 * 9; ++i) {
      const int x = i % 21;
      const int y = i / 21;
      const double a = in.at(x, y)[3];
      const double depth = in.at(x, y)[4] > 0 ? std::min<double>(in.at(x, y)[4], 45) : 45;
      const double t = Transmitted(look, depth, (x + 0.5) / 21, (y + 0.5) / 9, 9.0 / 21);
      const double tm = Transmitted(look, 45, (x + 0.5) / 21, (y + 0.5) / 9, 9.0 / 21);
      for (size_t c = 0; c < 3; ++c) {
        ASSERT_NEAR(out.at(x, y)[c],
                    in.at(x, y)[c] * t + look.get<Fog>().color.linear[c] * (a * (1 - t) + (1 - a) * (1 - tm)), 1e-4)
            << keys << " at " << i;
      }
      ASSERT_NEAR(out.at(x, y)[3], 1 - (1 - a) * tm, 1e-5);
    }
  }
}

}  // namespace
}  // namespace hdrgrade
