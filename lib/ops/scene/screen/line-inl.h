// A walk along a line on the screen, which notes the sectors that surfaces block as bits (Therrien et al. 2023).
#if defined(HDRGRADE_OPS_SCENE_SCREEN_LINE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_LINE_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_LINE_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_LINE_INL_H_
#endif

#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

inline constexpr int kSectors = 30;  // So many that a float holds a mask's top bit, and an integer all of it.

// The sectors from `low` to `high`, which run from 0 to 1. `rounding`, below 1, moves them all, so that the tile's mean
// is finer than one.
HWY_INLINE VInt SectorsBetween(V low, V high, V rounding) {
  const auto bit = [&](V at) HDRGRADE_KERNEL {
    const VInt sector = Truncated(ClampNan(at, 0, 1) * Float(kSectors) + rounding);
    return Truncated(FromBits(BitsOf(Splat(1)) + hn::ShiftLeft<kMantissaBits>(sector)));
  };
  return bit(high) - bit(low);
}

HWY_INLINE V ShareOf(VInt sectors) {
  const hn::RebindToUnsigned<IntTag> bits;
  return ToFloat(hn::BitCast(kInts, hn::PopulationCount(hn::BitCast(bits, sectors)))) * (1.F / kSectors);
}

// A piece of surface that stands for one step. Places on the line are lengths at depth 1 from its start.
struct Stretch {
  V x, y;  // Where it was read, in pixels.
  V at, w;
  V near, near_w;
  V far, far_w;
};

// From a site's pixel towards (across, up), which has length 1. The steps grow as they go.
class Line {
 public:
  HWY_INLINE Line(const Surfaces& grid, const Site& site, V across, V up, V reach, int steps)
      : map_(grid),
        x_(site.x),
        y_(site.y),
        dx_(across * (1 / grid.rays.per_column)),
        dy_(up * (1 / grid.rays.per_row)),
        start_(grid.pixel()),
        span_(Max(hn::Min(reach, map_.StepsToEdge(x_, y_, dx_, dy_)) - start_, 0) * (1 / Float(steps * steps))),
        pushed_(1 - 2 * grid.precision) {}

  // The surface at `jitter` of the way through a step, carried on flat to both its ends. So steps leave no gaps, and
  // what is thinner than one counts rightly on average.
  HWY_INLINE Stretch Step(int step, V jitter) const {
    constexpr float kSteepest = 6;  // In dz/dx. A steeper surface, as at a silhouette, is carried on less far.
    constexpr float kLeastShare = 0.1F;
    const auto place = [&](V steps) HDRGRADE_KERNEL { return hn::MulAdd(steps * steps, span_, Splat(start_)); };
    const V at = place(jitter + Float(step));
    const V x = hn::MulAdd(at, dx_, x_);
    const V y = hn::MulAdd(at, dy_, y_);
    const Facet facet = map_.At(x, y);
    const V w = facet.w * pushed_;
    const V slope = facet.across * dx_ + facet.down * dy_;
    const V kept = Min(w * kSteepest / Max(hn::Abs(slope), kTiny), 1);
    // Past half way, a round surface's tangent would rise over the site.
    const V back = (hn::Max(place(Splat(Float(step))), at * 0.5F) - at) * kept;
    const V on = (place(Splat(Float(step + 1))) - at) * kept;
    return {x,         y,
            at,        w,
            at + back, hn::Max(w + slope * back, w * kLeastShare),
            at + on,   hn::Max(w + slope * on, w * kLeastShare)};
  }

 private:
  DepthMap map_;
  V x_, y_, dx_, dy_;
  float start_;
  V span_;
  float pushed_;  // Rounding must not lift a surface over itself.
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
