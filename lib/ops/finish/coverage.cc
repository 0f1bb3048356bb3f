#include "ops/finish/coverage.h"

#include <atomic>

#include "base/parallel.h"
#include "image/unpack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/coverage.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void AddLight(Pixels& p, const Channel& from, const Channel& to) {
  for (int c = 0; c < 3; ++c) {
    const Run& light = p.Plane(from, c);
    Run& sum = p.Plane(to, c);
    for (int i = 0, count = p.count; i < count; i += kLanes)
      Store(Min(Load(sum, i) + Load(light, i), kMaxValue), sum, i);
  }
}

Coverage CoverageOf(const Pixels& p) {
  V least = Splat(1);
  V most = Splat(0);
  V most_partial = Splat(0);
  for (int i = 0; i < p.count; i += kLanes) {
    const V alpha = Select(InRun(p, i), Load(p.alpha, i), Splat(1));
    least = hn::Min(least, alpha);
    most = hn::Max(most, OrZero(InRun(p, i), alpha));
    most_partial = hn::Max(most_partial, OrZero(alpha < 1.F, alpha));
  }
  return {Any(least < 1.F), Any(most > 0.F), Any(most_partial > 0.F)};
}

bool IsOpaque(const ImageSpec& spec, const Planes& planes) {
  std::atomic<bool> opaque = true;
  RunWorkers(spec.has_alpha() ? spec.display.height : 0, [&](Tasks& tasks) {
    Run alpha;
    for (auto row = tasks.Next(); row && opaque; row = tasks.Next()) {
      const int y = spec.display.y + *row;
      const Window whole_row{spec.display.x, y, spec.display.width, 1};
      if (Intersection(whole_row, spec.data) == whole_row && planes.marks(y).opaque) continue;
      ForEachRun(spec.display.x, spec.display.right(), [&](int x, int count) HWY_ATTR {
        UnpackPass(spec, planes, spec.alpha, x, y, count, alpha);
        Store(Splat(1), alpha, count);
        Mask covered = Splat(1) >= 1;
        for (int i = 0; i < count; i += kLanes) covered = hn::And(covered, Load(alpha, i) >= 1);
        if (!All(covered)) opaque = false;
      });
    }
  });
  return opaque;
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
HWY_EXPORT(IsOpaque);
HWY_EXPORT(ComposeAlpha);

void AddLight(Pixels& pixels, const Channel& from, const Channel& to) {
  HWY_DYNAMIC_DISPATCH(AddLight)(pixels, from, to);
}
Coverage CoverageOf(const Pixels& pixels) { return HWY_DYNAMIC_DISPATCH(CoverageOf)(pixels); }

bool IsOpaque(const ImageSpec& spec, const Planes& planes) { return HWY_DYNAMIC_DISPATCH(IsOpaque)(spec, planes); }
void ComposeAlpha(Pixels& graded, const Pixels* graded_glow, const Pixels& black, const OutputSpec& output) {
  HWY_DYNAMIC_DISPATCH(ComposeAlpha)(graded, graded_glow, black, output);
}

}  // namespace hdrgrade
#endif
