// Tells surfaces from the sky, for mattes and for the screen-space effects.
#if defined(HDRGRADE_OPS_COLOR_SKY_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_COLOR_SKY_INL_H_
#undef HDRGRADE_OPS_COLOR_SKY_INL_H_
#else
#define HDRGRADE_OPS_COLOR_SKY_INL_H_
#endif

#include "image/rgb-inl.h"
#include "ops/color/geometry.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// False for the sky: where nothing is covered, or the depth is NaN, not positive, or past the farthest.
HWY_INLINE Mask IsSurface(V depth, V alpha) {
  return hn::And(hn::And(depth > 0.F, Splat(Geometry::kFarthest) >= depth), alpha > 0.F);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
