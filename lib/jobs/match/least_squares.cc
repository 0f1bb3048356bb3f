#include "jobs/match/least_squares.h"

#include <cmath>
#include <numeric>

#include "base/numbers.h"
#include "base/parallel.h"

namespace hdrgrade {
namespace {

double Product(const Numbers& a, const Numbers& b) { return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0); }

// Gauss and Jordan's elimination, which needs no pivoting on a positive definite matrix.
Numbers Solved(std::vector<Numbers> matrix, Numbers right) {
  for (size_t pivot = 0; pivot < right.size(); ++pivot) {
    for (size_t row = 0; row < right.size(); ++row) {
      const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
      for (size_t column = pivot; column < right.size(); ++column)
        matrix[row][column] -= factor * matrix[pivot][column];
      right[row] -= factor * right[pivot];
    }
  }
  for (size_t i = 0; i < right.size(); ++i) right[i] /= matrix[i][i];
  return right;
}

}  // namespace

Numbers Minimised(Numbers unknowns, const std::function<ResidualFunction(const Numbers&)>& around, int most_rounds) {
  constexpr double kNudge = 4e-3;  // Well above the noise of float kernels.
  constexpr double kLeastGain = 2e-3;
  constexpr double kMostDamping = 1e7;
  const size_t count = unknowns.size();
  double damping = 1;
  for (int round = 0; round < most_rounds; ++round) {
    const ResidualFunction residuals_at = around(unknowns);
    const Numbers residuals = residuals_at(unknowns);
    std::vector<Numbers> slopes(count);
    ParallelFor(Int(count), [&](int i) {
      Numbers nudged = unknowns;
      nudged[Size(i)] += kNudge;
      Numbers& slope = slopes[Size(i)] = residuals_at(nudged);
      for (size_t k = 0; k < slope.size(); ++k) slope[k] = (slope[k] - residuals[k]) / kNudge;
    });
    std::vector<Numbers> normal(count, Numbers(count));
    Numbers gradient(count);
    ParallelFor(Int(count), [&](int row) {
      const auto i = Size(row);
      gradient[i] = Product(slopes[i], residuals);
      for (size_t j = 0; j <= i; ++j) normal[i][j] = normal[j][i] = Product(slopes[i], slopes[j]);
    });

    const double cost = Product(residuals, residuals);
    for (;; damping *= 8) {
      if (damping > kMostDamping) return unknowns;
      std::vector<Numbers> damped = normal;
      for (size_t i = 0; i < count; ++i) damped[i][i] += damping;
      Numbers trial = Solved(damped, gradient);
      for (size_t i = 0; i < count; ++i) trial[i] = unknowns[i] - trial[i];
      const Numbers left = residuals_at(trial);
      const double new_cost = Product(left, left);
      if (!(new_cost < cost)) continue;
      unknowns = trial;
      if (new_cost > (1 - kLeastGain) * cost && damping <= 1) return unknowns;
      break;
    }
    damping /= 8;
  }
  return unknowns;
}

}  // namespace hdrgrade
