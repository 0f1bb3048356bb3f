#include <cmath>

#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr const char* kSharpened = R"({"output.sharpen": 1.5, "tonemap.operator": "none"})";

// One premultiplied channel, with the picture's edges repeated.
double SharpenedAt(const Picture& in, int x, int y, size_t c, double amount) {
  const auto pixel = [&](int dx, int dy) {
    return in.at(std::clamp(x + dx, 0, in.spec.data.width - 1), std::clamp(y + dy, 0, in.spec.data.height - 1));
  };
  const auto gamma = [&](const Picture::Pixel& p) { return std::pow(Double(p[c]) / p[3], 1 / 2.2); };
  if (pixel(0, 0)[3] == 0) return pixel(0, 0)[c];
  const double g = gamma(pixel(0, 0));
  double sum = 0, weights = 0, low = g, high = g;
  for (int dy = -3; dy <= 3; ++dy) {
    for (int dx = -3; dx <= 3; ++dx) {
      const Picture::Pixel other = pixel(dx, dy);
      if (other[3] == 0) continue;
      const double weight = other[3] * std::exp(-(dx * dx + dy * dy) / 2.0);
      sum += weight * gamma(other);
      weights += weight;
      if (std::max(std::abs(dx), std::abs(dy)) > 1) continue;
      low = std::min(low, gamma(other));
      high = std::max(high, gamma(other));
    }
  }
  return std::pow(std::clamp(g + amount * (g - sum / weights), low, high), 2.2) * pixel(0, 0)[3];
}

SUITE_ON_EACH_TARGET(SharpenTest);

TEST_P(SharpenTest, MatchesTheReferenceAcrossRunsAndStrips) {
  for (const auto& [width, height, with_alpha] :
       {std::tuple(386, 35, false), std::tuple(386, 35, true), std::tuple(2, 1, false), std::tuple(1, 70, true)}) {
    const Picture in = Picture::Noise(width, height, with_alpha);
    const Picture out = Graded(in, kSharpened);
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        const size_t c = Size(x + y) % 3;
        const double expected = SharpenedAt(in, x, y, c, 1.5);
        ASSERT_NEAR(out.at(x, y)[c], expected, 1e-4 * expected) << x << "," << y << " of " << width;
        ASSERT_EQ(out.at(x, y)[3], in.at(x, y)[3]);
      }
    }
  }
}

TEST_P(SharpenTest, AStepDoesNotRingAndACutOutGetsNoFringe) {
  const Picture step(20, 9, [](int x, int /*y*/) { return Picture::Opaque(x < 9 ? -0.1 : 0.8); });
  const Picture cut_out(20, 9, [](int x, int /*y*/) {
    const auto alpha = Float(Sat((x - 5) / 4.0));
    return Picture::Pixel{0.5F * alpha, 0.2F * alpha, 0.1F * alpha, alpha, 0};
  });
  for (const Picture* in : {&step, &cut_out}) {
    const Picture out = Graded(*in, kSharpened);
    for (int x = 0; x < 20; ++x) EXPECT_TRUE(IsNear(out.color(x, 4), in->color(x, 4), 2e-5)) << x;
  }
}

}  // namespace
}  // namespace hdrgrade
