#include "measure/student.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hdrgrade {
namespace {

constexpr double kCloseEnough = 1e-12;

// std::lgamma writes to a global.
double LogGamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

// The regularised incomplete beta function I_x(a, b), where y = 1 - x, by the continued fraction of DLMF 8.17.22 and
// Lentz's method. It converges quickly for x below (a + 1) / (a + b + 2).
double LogIncompleteBeta(double x, double y, double a, double b) {
  constexpr int kMostTerms = 100'000;
  const auto never_zero = [](double v) { return v == 0 ? kCloseEnough * kCloseEnough : v; };
  double fraction = 1;
  double c = 1;
  double d = 0;
  for (int i = 1; i <= kMostTerms; ++i) {
    const double m = std::floor(i / 2.0);
    const double term = x * (i % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) / ((a + i - 1) * (a + i));
    d = 1 / never_zero(1 + term * d);
    c = never_zero(1 + term / c);
    fraction *= c * d;
    if (std::abs(c * d - 1) < kCloseEnough) break;
  }
  return a * std::log(x) + b * std::log(y) - std::log(a * fraction) + LogGamma(a + b) - LogGamma(a) - LogGamma(b);
}

// Of the chance to be above `t`.
double LogStudentTail(double t, double degrees) {
  const double x = degrees / (degrees + t * t);
  const double y = t * t / (degrees + t * t);
  const double a = degrees / 2;
  const double b = 0.5;
  const double both_tails =
      x < (a + 1) / (a + b + 2) ? LogIncompleteBeta(x, y, a, b) : std::log1p(-std::exp(LogIncompleteBeta(y, x, b, a)));
  return both_tails - std::numbers::ln2;
}

double LogNormalDensity(double z) { return -(z * z + std::log(2 * std::numbers::pi)) / 2; }

// The normal tail over the normal density.
double MillsRatio(double z) {
  constexpr double kLastWithErfc = 35;  // It underflows at 38.
  if (z < kLastWithErfc) return std::erfc(z / std::numbers::sqrt2) / 2 / std::exp(LogNormalDensity(z));
  return 1 / (z + 1 / (z + 2 / (z + 3 / z)));
}

}  // namespace

double NormalDeviateOfT(double t, double degrees_of_freedom) {
  if (t * t <= kCloseEnough) return 0;
  const double tail = LogStudentTail(t, degrees_of_freedom);
  // The tail's logarithm is concave, so Newton's steps from above fall steadily to the root.
  constexpr int kMostSteps = 50;
  double z = std::sqrt(-2 * tail);
  for (int i = 0; i < kMostSteps; ++i) {
    const double ratio = MillsRatio(z);
    const double step = (LogNormalDensity(z) + std::log(ratio) - tail) * ratio;
    z += step;
    if (std::abs(step) < kCloseEnough * (1 + z)) break;
  }
  return std::max(z, 0.0);
}

}  // namespace hdrgrade
