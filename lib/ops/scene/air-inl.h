// Beer and Lambert's law along a vector of rays.
#if defined(HDRGRADE_OPS_SCENE_AIR_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_AIR_INL_H_
#undef HDRGRADE_OPS_SCENE_AIR_INL_H_
#else
#define HDRGRADE_OPS_SCENE_AIR_INL_H_
#endif

#include "image/rgb-inl.h"
#include "ops/scene/air.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// The mean of 1 - sat(t) from `from` to `to`, in a form that stays exact as the ray turns level.
HWY_INLINE V MeanDensity(float from, V to) {
  const V low = Min(to, from);
  const V high = Max(to, from);
  const V span = high - low;
  const V a = Saturate(low);
  const V b = Saturate(high);
  const V in_ramp = 1.F - (a + b) * 0.5F;
  const V below = hn::Min(Max(hn::Neg(low), 0), span);
  return Select(span > kTiny, (below + (b - a) * in_ramp) / Max(span, kTiny), in_ramp);
}

// Through (x, y, 1) in the camera's axes. Depths are measured as the depth pass does.
class RayInAir {
 public:
  HWY_INLINE RayInAir(const Air& air, V x, V y) : height_(air.camera_height), thins_out_(air.thins_out) {
    const V length = hn::Sqrt(x * x + (y * y + 1.F));
    per_z = air.has_radial_depth ? length : Splat(1);
    density_ = air.has_radial_depth ? Splat(air.density) : length * air.density;
    climb_ = Dot(Triple(air.climb), {x, y, Splat(1)});
    if (air.has_radial_depth) climb_ = climb_ / length;
  }

  // The light that comes through is e to the minus this.
  HWY_INLINE V ThicknessAt(V depth) const {
    return thins_out_ ? depth * density_ * MeanDensity(height_, depth * climb_ + height_) : depth * density_;
  }

  V per_z;  // The depth at z = 1.

 private:
  float height_;
  bool thins_out_;
  V density_, climb_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
