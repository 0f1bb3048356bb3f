#include "ops/optics/vignette.h"

#include <cmath>

#include "ops/optics/lens.h"
#include "support/colors.h"
#include "support/distortion.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(VignetteTest);

TEST_P(VignetteTest, MatchesTheReferenceAtEveryPixel) {
  const Picture in = Picture::Noise(401, 37, false);
  const Picture out =
      Graded(in, R"({"vignette": {"intensity": 0.45, "smoothness": 0.3, "center": [0.4, 0.7], "color": [0.2, 0, 0.1]},
                                     "tonemap": {"operator": "none"}})");
  for (int y = 0; y < 37; ++y) {
    for (int x = 0; x < 401; ++x) {
      const double lit =
          std::pow(Sat(1 - std::pow(3 * 0.45 * std::hypot((x + 0.5) / 401 - 0.4, (y + 0.5) / 37 - 0.7), 2)), 1.5);
      ASSERT_TRUE(IsNear(out.color(x, y), Diagonal(Lerp({0.2, 0, 0.1}, Grey(1), lit)) * in.color(x, y), 2e-5))
          << x << "," << y;
    }
  }
}

TEST_P(VignetteTest, IsRoundOnRequestAndFollowsTheLens) {
  const std::string preset = R"({"vignette": {"intensity": 0.3, "rounded": true}, "tonemap.operator": "none",
                                 "lens": {"distortion": -0.6, "scale": 1.2, "chromatic_aberration": 1}})";
  const Lens lens = Parse(preset).look.get<Lens>();
  const Picture out = Graded({90, 45, [](int, int) { return Picture::Opaque(1); }}, preset);
  for (int y = 0; y < 45; ++y) {
    for (int x = 0; x < 90; ++x) {
      const Pair p = Distorted(lens, {(x + 0.5) / 90, (y + 0.5) / 45});
      const double lit = Sat(1 - std::pow(3 * 0.3 * std::hypot(2 * (p[0] - 0.5), p[1] - 0.5), 2));
      ASSERT_TRUE(IsNear(out.color(x, y), Grey(lit), 2e-5)) << x << "," << y;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
