#include "ops/finish/coverage.h"

#include "pipeline/plan.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr const char* kLifted = R"("adjust": {"offset": 0.01})";

// Soft edges, flames at alpha 0, empty pixels and covered ones.
Picture Mixed() {
  return {48, 12, [](int x, int y) {
            const float alpha = std::array{0.F, 0.F, 0.1F, 0.6F, 1.F, 1.F}[Size(x % 6)];
            const float level = x % 6 == 1 ? 0.3F : alpha * (y == 5 ? 20.F : 0.5F);
            return Picture::Pixel{level, level / 2, level / 4, alpha, 0};
          }};
}

SUITE_ON_EACH_TARGET(AlphaTest);

TEST_P(AlphaTest, KeepFollowsTheFormulaUnderGlow) {
  const Picture in = Mixed();
  const std::string bloom = R"({"bloom": {"intensity": 0.1}, )";
  const Picture lit = Graded(in, bloom + R"("tonemap": {"operator": "none"}})", AlphaStorage::kNone);
  const Picture premultiplied = Graded(in, bloom + kLifted + "}", AlphaStorage::kPremultiplied, "srgb");
  const Picture straight = Graded(in, bloom + kLifted + "}", AlphaStorage::kStraight, "srgb");
  const StageList grade = ColorChain(Parse(bloom + kLifted + "}").look, {}, {.color_space = NamedColorSpace("srgb")});
  const auto plus = [](const Vec3& a, const Vec3& b, double k) {
    return Vec3{a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]};
  };
  for (int i = 0; i < 48 * 12; ++i) {
    const int x = i % 48;
    const int y = i / 48;
    const double a = in.at(x, y)[3];
    const Vec3 glow = plus(lit.color(x, y), in.color(x, y), -1);
    const Vec3 light = plus(grade(a == 0 ? lit.color(x, y) : glow), grade(Grey(0)), -1);
    const Vec3 stored = a == 0 ? light : Lerp(light, grade(plus(glow, in.color(x, y), 1 / a)), a);
    const double raised = a + (1 - a) * Sat(Largest(light));
    ASSERT_TRUE(IsNear(premultiplied.color(x, y), stored, 1e-5)) << i;
    ASSERT_EQ(premultiplied.at(x, y)[3], a);
    ASSERT_NEAR(straight.at(x, y)[3], raised, 1e-5);
    ASSERT_TRUE(IsNear(Scaling(raised) * straight.color(x, y), stored, 1e-5)) << i;
  }
}

TEST_P(AlphaTest, EmptyStaysEmptyAndEdgesHaveNoFringe) {
  const Picture out = Graded(Mixed(), std::string("{") + kLifted + "}", AlphaStorage::kStraight, "srgb");
  EXPECT_EQ(out.at(0, 0), (Picture::Pixel{0, 0, 0, 0, 0}));
  for (const int x : {2, 3}) EXPECT_TRUE(IsNear(out.color(x, 0), out.color(4, 0), 1e-6));
}

TEST_P(AlphaTest, FlattenAddsTheBackgroundAfterTheTonemap) {
  const Picture plain = Graded(Mixed(), "{}", AlphaStorage::kNone);
  const Picture out = Graded(Mixed(), R"({"output": {"background": "#ffffff"}})", AlphaStorage::kNone);
  EXPECT_TRUE(IsNear(out.color(0, 0), Grey(1), 1e-6));
  EXPECT_NEAR(out.at(3, 0)[0], plain.at(3, 0)[0] + 0.4, 1e-6);
}

}  // namespace
}  // namespace hdrgrade
