#include "simd/targets.h"

#include <hwy/targets.h>

#include <cstdlib>
#include <mutex>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr const char* kFullBuildHint = "docs/install.md says how to build it for every SIMD target";

std::string Name(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_SCALAR || target == HWY_EMU128) return "scalar";
  const std::string name = Lower(hwy::TargetName(target));
  return name.starts_with("neon") ? "neon" : name;
}

// Highway 1.0's library denies NEON to a processor without the cryptographic instructions, which no kernel uses.
int64_t UsableTargets() { return (hwy::SupportedTargets() | (HWY_ARCH_ARM_A64 ? HWY_STATIC_TARGET : 0)) & HWY_TARGETS; }

// Lower bits are better targets.
std::vector<int64_t> Bits(int64_t targets) {
  std::vector<int64_t> bits;
  for (; targets != 0; targets &= targets - 1) bits.push_back(targets & -targets);
  return bits;
}

const std::vector<int64_t>& Runnable() {
  static const std::vector<int64_t> targets = Bits(UsableTargets());
  return targets;
}

// Kept here because asking Highway 1.0 which targets it supports also sends its dispatch back to the best one.
int64_t& Current() {
  if (Runnable().empty()) {
    throw Error(Error::Kind::kFile, fmt::format("this hdrgrade was built for {} alone, which this processor lacks; {}",
                                                Name(HWY_STATIC_TARGET), kFullBuildHint));
  }
  static int64_t target = Runnable().front();
  return target;
}

}  // namespace

std::vector<std::string> SimdTargets() {
  std::vector<std::string> names;
  for (const int64_t target : Runnable()) names.push_back(Name(target));
  return names;
}

std::string CurrentSimdTarget() { return Name(Current()); }

void LimitSimdTarget(const std::string& name) {
  int64_t& current = Current();  // Must see the machine before any target is disabled.
  std::vector<std::string> names;
  for (const int64_t target : Bits(HWY_TARGETS)) {
    names.push_back(Name(target));
    if (names.back() != Lower(name)) continue;
    hwy::DisableTargets(target - 1);
    current = Bits(UsableTargets()).front();
    hwy::GetChosenTarget().Update(current);
    return;
  }
  FailUsage("HDRGRADE_SIMD is \"{}\", expected one of {}{}", name, Join(names),
            names.size() == 1 ? fmt::format("; {}", kFullBuildHint) : "");
}

void ApplySimdEnvironment() {
  static std::once_flag once;
  std::call_once(once, [] {
    Current();  // Refuses a processor that the kernels would crash on.
    const char* name = std::getenv("HDRGRADE_SIMD");
    if (name != nullptr && *name != '\0') LimitSimdTarget(name);
  });
}

}  // namespace hdrgrade
