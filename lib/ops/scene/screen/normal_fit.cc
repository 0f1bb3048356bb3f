#include "ops/scene/screen/normal_fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

// The orthogonal factor of its polar decomposition, by Newton's iteration (Higham 1986). That solves the orthogonal
// Procrustes problem.
Mat3 NearestOrthogonal(Mat3 m) {
  constexpr int kRounds = 60;  // Each at least halves the largest singular value's distance from 1.
  for (int round = 0; round < kRounds; ++round) m = Mix(m, Transposed(Inverse(m)), 0.5);
  return m;
}

bool Agrees(const Mat3& matrix, const NormalPair& pair, double degrees) {
  return Dot(matrix * pair.stored, pair.of_depth) >= std::cos(degrees * std::numbers::pi / 180);
}

}  // namespace

std::optional<Mat3> FitNormals(std::span<const NormalPair> pairs) {
  constexpr double kMostMedianError = 15;
  if (pairs.empty()) return std::nullopt;
  // Later rounds leave out what the last one could not explain, such as strong bump maps.
  Mat3 fit;
  for (const double limit : {180.0, 45.0, 20.0}) {
    // A bare floor settles only one axis. This settles the others, and favours no common choice of them.
    constexpr Mat3 kSlightLean = FromRows({7e-7, 1e-7, 2e-7}, {-1e-7, 5e-7, 3e-7}, {2e-7, -3e-7, 9e-7});
    Mat3 sum = kSlightLean;
    for (const NormalPair& pair : pairs) {
      if (limit < 180 && !Agrees(fit, pair, limit)) continue;
      for (size_t i = 0; i < 9; ++i)
        sum.rows[i / 3][i % 3] += pair.of_depth[i / 3] * pair.stored[i % 3] / Double(pairs.size());
    }
    fit = NearestOrthogonal(sum);
  }
  const auto good =
      std::ranges::count_if(pairs, [&](const NormalPair& pair) { return Agrees(fit, pair, kMostMedianError); });
  return 2 * Size(good) >= pairs.size() ? std::optional(fit) : std::nullopt;
}

}  // namespace hdrgrade
