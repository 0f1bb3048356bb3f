#include "ops/scene/silhouettes.h"

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(SilhouettesTest);

// From the left: an opaque thing, its edge in column 17, and then nothing, or a glow.
TEST_P(SilhouettesTest, AnEdgeGetsOneOwnColourAndKeepsItsLightButAGlowIsLeftAlone) {
  const auto alpha_at = [](int x, int y) { return x < 17 ? 1 : x == 17 ? 0.2F * Float(1 + y % 3) : 0; };
  const auto denoised_at = [](int x, int y) { return x == 17 ? 0.1F * Float(3 - y % 3) : 0.7F; };
  for (const float glow : {0.F, 0.5F}) {
    const FloatFrame frame({0, 0, 23, 9}, {kColor, kAlpha});
    const InterleavedImage colors(23, 9);
    Pixels run;
    run.count = 23;
    for (run.y = 0; run.y < 9; ++run.y) {
      for (int x = 0; x < 23; ++x) {
        run.alpha[x] = alpha_at(x, run.y);
        run.set_color(x, {run.alpha[x], glow, 0});
        std::fill_n(colors.At(x, run.y), 3, denoised_at(x, run.y));
      }
      frame.Store(run);
    }
    Silhouettes(frame).EvenOut(frame.Plane(kAlpha), colors);
    for (int y = 1; y < 8; ++y) {
      for (int x = 0; x < 23; ++x) {
        const bool is_evened = glow == 0 && (x == 17 || x == 18);
        EXPECT_NEAR(colors.At(x, y)[2], is_evened ? 0.5 * alpha_at(x, y) : denoised_at(x, y), 1e-6) << x << "," << y;
      }
    }
  }
}

}  // namespace
}  // namespace hdrgrade
