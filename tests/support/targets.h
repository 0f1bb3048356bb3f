#pragma once

#include <gtest/gtest.h>

#include <string>

#include "simd/targets.h"

namespace hdrgrade {

class OnEachTarget : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { LimitSimdTarget(GetParam()); }
  void TearDown() override { LimitSimdTarget(SimdTargets().front()); }
};

// Declares a suite whose TEST_Ps run on every SIMD target that the machine has.
// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared cannot have them.
#define SUITE_ON_EACH_TARGET(Suite) \
  using Suite = OnEachTarget;       \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(SimdTargets()), [](const auto& target) { return target.param; })
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace hdrgrade
