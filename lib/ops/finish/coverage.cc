#include "ops/finish/coverage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/coverage.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void AddLight(Pixels& p, const Pixels& light) {
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    StoreRgb(Each(LoadRgb(p, i) + LoadRgb(light, i), [](V v) HDRGRADE_KERNEL { return Min(v, kMaxValue); }), p, i);
  }
}

Coverage CoverageOf(const Pixels& p) {
  V least = Splat(1);
  V most_partial = Splat(0);
  for (int i = 0; i < p.count; i += kLanes) {
    const V alpha = Select(InRun(p, i), Load(p.alpha, i), Splat(1));
    least = hn::Min(least, alpha);
    most_partial = hn::Max(most_partial, OrZero(alpha < 1.F, alpha));
  }
  return {Any(least < 1.F), Any(most_partial > 0.F)};
}

void ComposeAlpha(Pixels& p, const Pixels* graded_glow, const Pixels& black, const OutputSpec& output) {
  const float low = output.is_integer() ? 0 : -kMaxValue;
  const float high = output.is_integer() ? 1 : kMaxValue;
  const bool straight = output.alpha == AlphaStorage::kStraight;
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const V alpha = Load(p.alpha, i);
    const Rgb graded = Clamp(LoadRgb(p, i), low, high);
    const Rgb zero = Clamp(LoadRgb(black, i), low, high);
    const Rgb glow = graded_glow != nullptr ? Clamp(LoadRgb(*graded_glow, i), low, high) : zero;
    const Rgb light = Positive(Select(alpha > 0.F, glow, graded) - zero);
    Rgb stored = graded * alpha + light * (1.F - alpha);
    if (straight) {
      const V raised = alpha + (1.F - alpha) * Saturate(Largest(light));
      // Without added light a covered pixel keeps its exact value.
      stored = Select(hn::And(raised == alpha, alpha > 0.F), graded, stored * (1.F / Max(raised, kLeastAlpha)));
      Store(raised, p.alpha, i);
    }
    StoreRgb(stored, p, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddLight);
HWY_EXPORT(CoverageOf);
HWY_EXPORT(ComposeAlpha);

void AddLight(Pixels& pixels, const Pixels& light) { HWY_DYNAMIC_DISPATCH(AddLight)(pixels, light); }
Coverage CoverageOf(const Pixels& pixels) { return HWY_DYNAMIC_DISPATCH(CoverageOf)(pixels); }

void ComposeAlpha(Pixels& graded, const Pixels* graded_glow, const Pixels& black, const OutputSpec& output) {
  HWY_DYNAMIC_DISPATCH(ComposeAlpha)(graded, graded_glow, black, output);
}

}  // namespace hdrgrade
#endif
