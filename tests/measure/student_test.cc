#include "measure/student.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace hdrgrade {
namespace {

// From the table in the NIST/SEMATECH e-Handbook of Statistical Methods, 1.3.6.7.2.
TEST(StudentTest, CriticalValuesGiveTheNormalOnes) {
  constexpr double kAt975 = 1.95996;
  constexpr double kAt999 = 3.09023;
  EXPECT_NEAR(NormalDeviateOfT(12.706, 1), kAt975, 1e-3);
  EXPECT_NEAR(NormalDeviateOfT(2.131, 15), kAt975, 1e-3);
  EXPECT_NEAR(NormalDeviateOfT(3.733, 15), kAt999, 1e-3);
  EXPECT_NEAR(NormalDeviateOfT(3.225, 63), kAt999, 1e-3);
  EXPECT_NEAR(NormalDeviateOfT(1.341, 15), 1.28155, 1e-3);
  EXPECT_EQ(NormalDeviateOfT(0, 15), 0);
}

TEST(StudentTest, FarTailsFollowTheClosedForms) {
  const auto normal_tail = [](double z) { return std::erfc(z / std::numbers::sqrt2) / 2; };
  for (const double t : {0.01, 0.5, 3.0, 1e3, 1e15}) {
    EXPECT_NEAR(normal_tail(NormalDeviateOfT(t, 1)) / (std::atan(1 / t) / std::numbers::pi), 1, 1e-8) << t;
    const double root = std::sqrt(2 + t * t);
    EXPECT_NEAR(normal_tail(NormalDeviateOfT(t, 2)) * root * (root + t), 1, 1e-8) << t;
  }
  for (const double t : {0.3, 1.7, 6.0, 34.9, 35.1, 100.0}) EXPECT_NEAR(NormalDeviateOfT(t, 5e8), t, 1e-5 * t + 1e-5);
}

}  // namespace
}  // namespace hdrgrade
