#include "ops/scene/screen/shafts.h"

#include <cmath>

#include "ops/scene/screen/soft_term.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/shafts.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/air-inl.h"
#include "ops/scene/screen/line-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// 1 - e^-x, which keeps its precision in thin fog.
HWY_INLINE V Scattered(V x) {
  constexpr float kThin = 0.01F;
  return Select(x < kThin, x * (1.F - x * 0.5F), 1.F - Exp(hn::Neg(x)));
}

// Every point on a view ray has the sun in the same direction on the screen. So one walk that way does for them all, in
// place of a shadow test for each (Toth and Umenhoffer 2009): a surface on it hides the sun from one stretch of the
// ray.
Plane SunlitShare(const Shafts& shafts, const Air& air, const Screen& screen) {
  constexpr int kSteps = 64;
  constexpr float kLeastLength = 1e-6F;
  const Surfaces& grid = screen.grid();
  const int steps = Int(std::lround(kSteps * shafts.quality));
  const Interleaved jitter([](double first, double) { return first; });
  const Interleaved rounding([](double, double second) { return second; });
  const Plane sunlit = NewTerm(screen, 1);
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const Site site(grid, x, y);
    const RayInAir ray(air, site.ray.x, site.ray.y);
    const V end = Select(site.solid, Min(site.z * ray.per_z, air.farthest), Splat(air.farthest));
    const V per_light = 1.F / Max(Scattered(ray.ThicknessAt(end)), kTiny);
    const auto share_up_to = [&](V depth) HDRGRADE_KERNEL {
      return Select(depth < end, Scattered(ray.ThicknessAt(Max(depth, 0))) * per_light, Splat(1));
    };
    const Xyz sun = Toward(screen.camera.sun);
    const V across = sun.x - sun.z * site.ray.x;
    const V up = sun.y - sun.z * site.ray.y;
    const V per_length = 1.F / Max(hn::Sqrt(across * across + up * up), kLeastLength);
    // A point that lies `at` along the line shades the ray at its own depth times 1 - at * nearing.
    const V nearing = sun.z * per_length;
    const Line line(grid, site, across * per_length, up * per_length, 1.F / Max(nearing, kLeastLength), steps);
    const V thickness = Float(shafts.thickness) / Length(site.ray);
    VInt shaded = SplatInt(0);
    for (int step = 0; step < steps; ++step) {
      const Stretch s = line.Step(step, jitter.At(x, y));
      const auto shadow = [&](V at, V w)
                              HDRGRADE_KERNEL { return (1.F - at * nearing) * ray.per_z / Max(w, kLeastAlpha); };
      const V near = shadow(s.near, s.near_w);
      const V far = shadow(s.far, s.far_w);
      const V first = hn::Min(near, far);
      const Mask counts = hn::And(s.w > 0.F, first < end);
      if (!Any(counts)) continue;
      const V last = hn::Max(near, far) + Max(1.F - s.at * nearing, 0) * thickness * ray.per_z;
      const V low = share_up_to(first);
      const VInt sectors = SectorsBetween(low, hn::Max(share_up_to(last), low), rounding.At(x, y));
      shaded = hn::Or(shaded, hn::IfThenElseZero(hn::RebindMask(kInts, counts), sectors));
    }
    StoreInside(1.F - ShareOf(shaded), sunlit, 0, x, y);
  });
  return Denoised(screen, sunlit, Follows::kPlace);
}

}  // namespace

void FindFogGains(const Shafts& shafts, const Air& air, const Setup& setup, const Screen& screen, const Plane& gains,
                  StageList& stages) {
  const Plane sunlit = SunlitShare(shafts, air, screen);
  const auto kernel = [&](Pixels& run, const Run& strength, Pixels& term) HWY_ATTR {
    Enlarge(screen, sunlit, Follows::kPlace, run, {&term.r});
    term.g = term.b = term.r;
    for (int i = 0; i < run.count; i += kLanes)
      Store(Saturate(1.F - (1.F - Load(term.r, i)) * Load(strength, i)), gains.At(0, run.x + i, run.y));
  };
  EffectRunner(shafts, setup).Visit(kernel, stages);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FindFogGains);

void Shafts::Describe(FieldTable& table) {
  DescribeStrength(table);
  table.Use({"sun"}, [this] { return active(); });
  table.Add("thickness", field::Number{&thickness, kSceneLengths}, kThicknessDoc);
}

std::shared_ptr<const Plane> Shafts::Prepare(const Air& air, const Setup& setup, StageList& stages) const {
  const Screen& screen = Screen::In(setup);
  auto gains = std::make_shared<const Plane>(screen.full.width(), screen.full.height(), 1, 0);
  HWY_DYNAMIC_DISPATCH(FindFogGains)(*this, air, setup, screen, *gains, stages);
  return gains;
}

}  // namespace hdrgrade
#endif
