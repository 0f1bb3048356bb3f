#include "simd/targets.h"

#include <hwy/targets.h>

#include <cstdlib>
#include <mutex>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

std::string Name(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_SCALAR || target == HWY_EMU128) return "scalar";
  return Lower(hwy::TargetName(target));
}

// Lower bits are better targets.
std::vector<int64_t> Bits(int64_t targets) {
  std::vector<int64_t> bits;
  for (; targets != 0; targets &= targets - 1) bits.push_back(targets & -targets);
  return bits;
}

const std::vector<int64_t>& Runnable() {
  static const std::vector<int64_t> targets = Bits(hwy::SupportedTargets() & HWY_TARGETS);
  return targets;
}

}  // namespace

std::vector<std::string> SimdTargets() {
  std::vector<std::string> names;
  for (const int64_t target : Runnable()) names.push_back(Name(target));
  return names;
}

std::string CurrentSimdTarget() { return Name(Bits(hwy::SupportedTargets() & HWY_TARGETS).front()); }

void LimitSimdTarget(const std::string& name) {
  Runnable();  // Must see the machine before any target is disabled.
  std::vector<std::string> names;
  for (const int64_t target : Bits(HWY_TARGETS)) {
    names.push_back(Name(target));
    if (names.back() != Lower(name)) continue;
    hwy::DisableTargets(target - 1);
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    return;
  }
  FailUsage("HDRGRADE_SIMD is \"{}\", expected one of {}", name, Join(names));
}

void ApplySimdEnvironment() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* name = std::getenv("HDRGRADE_SIMD");
    if (name != nullptr && *name != '\0') LimitSimdTarget(name);
  });
}

}  // namespace hdrgrade
