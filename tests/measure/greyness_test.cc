#include "measure/greyness.h"

#include <cmath>

#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(GreynessTest);

TEST_P(GreynessTest, MatchesTheReference) {
  constexpr int kWidth = 45;
  constexpr int kHeight = 31;
  const Picture picture = Picture::Noise(kWidth, kHeight, false);
  const Mat3 matrix = FromRows({0.8, 0.2, 0}, {0.1, 0.8, 0.1}, {0, 0.3, 0.7});
  Grid colors(kWidth, kHeight);
  Grid weights(kWidth, kHeight, 1);
  colors.Clear();
  weights.Clear();
  for (int i = 0; i < kWidth * kHeight; ++i) {
    const int x = i % kWidth;
    const int y = i / kWidth;
    const float weight = weights.Row(0, y)[x] = x == 30 && y == 20 ? 0.4F : x % 2 == 0 ? 1 : 0.75F;
    for (int c = 0; c < 3; ++c) colors.Row(c, y)[x] = picture.at(x, y)[Size(c)] * weight;
  }
  const auto clamped = [](const auto& at) {
    return [at](int x, int y) { return at(std::clamp(x, 0, kWidth - 1), std::clamp(y, 0, kHeight - 1)); };
  };
  const auto cones = clamped([&](int x, int y) { return matrix * picture.color(x, y); });
  const auto laplacian = [&](const Vec3& mix, int x, int y) {
    const auto at = [&](int i, int j) { return std::log(Dot(mix, cones(x + i, y + j))); };
    return at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0);
  };
  const auto local = clamped([&](int x, int y) {
    const Vec3 own{laplacian({1, 0, 0}, x, y), laplacian({0, 1, 0}, x, y), laplacian({0, 0, 1}, x, y)};
    const double sum = laplacian(Grey(1), x, y);
    return Pair{std::hypot(own[0] - sum, own[2] - sum), (std::abs(own[0]) + std::abs(own[1]) + std::abs(own[2])) / 3};
  });

  const Greyness greyness = GreynessOf(colors, weights, matrix);
  for (int i = 0; i < kWidth * kHeight; ++i) {
    const int x = i % kWidth;
    const int y = i / kWidth;
    if (std::max(std::abs(x - 30), std::abs(y - 20)) <= 4 && std::min(std::abs(x - 30), std::abs(y - 20)) <= 3) {
      ASSERT_EQ(greyness.contrast.Row(0, y)[x], 0) << x << "," << y;
      continue;
    }
    Pair sums{};
    for (int k = 0; k < 49; ++k)
      sums = {sums[0] + local(x + k % 7 - 3, y + k / 7 - 3)[0], sums[1] + local(x + k % 7 - 3, y + k / 7 - 3)[1]};
    ASSERT_NEAR(greyness.index.Row(0, y)[x], sums[0] / sums[1], 1e-4) << x << "," << y;
    ASSERT_NEAR(greyness.contrast.Row(0, y)[x], sums[1] / 49, 1e-4) << x << "," << y;
  }
}

}  // namespace
}  // namespace hdrgrade
