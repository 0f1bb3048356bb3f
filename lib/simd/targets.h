// Which of the compiled SIMD targets the kernels run on.
#pragma once

#include <string>
#include <vector>

namespace hdrgrade {

// Those that this machine runs, best first.
std::vector<std::string> SimdTargets();
std::string CurrentSimdTarget();
// Uses no better target than the one named. Not safe while kernels run.
void LimitSimdTarget(const std::string& name);
// Applies the HDRGRADE_SIMD environment variable, once. Throws if this machine runs none of the compiled targets.
void ApplySimdEnvironment();

}  // namespace hdrgrade
