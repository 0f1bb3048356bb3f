#include <random>

#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr const char* kWithoutFireflies =
    R"({"fireflies": {"threshold": 3, "floor": 0.5}, "tonemap.operator": "none"})";

double FireflyFactor(const Picture& in, int x, int y) {
  const auto luminance = [&](int dx, int dy) {
    const bool is_inside = in.spec.data.Contains({x + dx, y + dy, 1, 1});
    return is_inside ? Dot(LuminanceWeights(kRec709), in.color(x + dx, y + dy)) : 0;
  };
  std::vector<double> around;
  for (int i = 0; i < 9; ++i) {
    if (i != 4) around.push_back(luminance(i % 3 - 1, i / 3 - 1));
  }
  std::ranges::sort(around);
  const double own = luminance(0, 0);
  return own > 0.5 && own > 3 * around[6] ? std::max(around[6], 0.0) / own : 1;
}

SUITE_ON_EACH_TARGET(FirefliesTest);

TEST_P(FirefliesTest, MatchesTheReferenceAcrossRunsAndBands) {
  std::mt19937 random(3);
  // The first rows are dark but for a few pixels, and the last are negative.
  const Picture in(770, 67, [&](int /*x*/, int y) {
    const auto channel = [&](float level) { return level * Float(1 + random() % 100) / 100; };
    const float level = random() % (y < 30 ? 500 : 9) == 0 ? 20 : y > 60 ? -0.1F : 0.4F;
    return Picture::Pixel{channel(level), channel(level), channel(level), 1, 0};
  });
  GradeResult result;
  const Picture out = Graded(in, kWithoutFireflies, AlphaStorage::kPremultiplied, "lin_rec709", &result);
  int64_t count = 0;
  for (int y = 0; y < 67; ++y) {
    for (int x = 0; x < 770; ++x) {
      const double factor = FireflyFactor(in, x, y);
      count += factor < 1 ? 1 : 0;
      ASSERT_TRUE(IsNear(out.color(x, y), Scaling(factor) * in.color(x, y), 1e-5)) << x << "," << y;
    }
  }
  EXPECT_GT(count, 1000);
  EXPECT_EQ(result.counts.at("fireflies"), count);
}

TEST_P(FirefliesTest, PixelsAndPairsGoButLampsAndLinesStay) {
  const auto is_kept = [](int x, int y) { return y == 1 || (x / 2 == 5 && y / 2 == 3); };
  const auto is_lone = [](int x, int y) { return y == 6 && (x == 2 || x == 5 || x == 6); };
  const Picture out =
      Graded({16, 10, [&](int x, int y) { return Picture::Opaque(is_kept(x, y) || is_lone(x, y) ? 50 : 0.2); }},
             kWithoutFireflies);
  for (int y = 0; y < 10; ++y) {
    for (int x = 1; x < 15; ++x) EXPECT_NEAR(out.at(x, y)[1], is_kept(x, y) ? 50 : 0.2, 1e-5) << x << "," << y;
  }
}

}  // namespace
}  // namespace hdrgrade
