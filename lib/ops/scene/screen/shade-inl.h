// What the effects that take light away have in common.
#if defined(HDRGRADE_OPS_SCENE_SCREEN_SHADE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_SHADE_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_SHADE_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_SHADE_INL_H_
#endif

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// c - (1 - open) * strength * light. Another effect may have taken that light already, so it stops at black.
HWY_INLINE Rgb Shaded(const Rgb& c, const Rgb& light, V open, V strength) {
  const Rgb left = c - light * Saturate((1.F - open) * strength);
  return {hn::Max(left.r, Min(c.r, 0)), hn::Max(left.g, Min(c.g, 0)), hn::Max(left.b, Min(c.b, 0))};
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
