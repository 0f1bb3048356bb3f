#include "ops/optics/vignette.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/vignette.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage VignetteStage(const Vignette& vignette, const Vec3& color, const Window& display) {
  // How Unity scales its two sliders.
  constexpr double kScalePerIntensity = 3;
  constexpr double kPowerPerSmoothness = 5;
  return PerPixel([frame = FrameFractions(display), color = Triple(color),
                   scale = Float(kScalePerIntensity * vignette.intensity),
                   power = Float(kPowerPerSmoothness * vignette.smoothness), u0 = Float(vignette.center[0]),
                   v0 = Float(vignette.center[1])](const Rgb& c, const Pixels& p, int i) HDRGRADE_KERNEL {
    const V du = (frame.Across(p, i) - u0) * scale;
    const float dv = (frame.Down(p) - v0) * scale;
    const V lit = Pow(Saturate((1 - dv * dv) - du * du), power);
    return Clamp(c * Mix(Splat(color), Grey(Splat(1)), lit), -kMaxValue, kMaxValue);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(VignetteStage);

void Vignette::Describe(FieldTable& table) {
  table.Add("intensity", field::Number{&intensity, {0, 1}}, "How far the darkening reaches in from the corners.");
  table.Add("smoothness", field::Number{&smoothness, {0.01, 1}}, "How gradually it sets in.");
  table.Add("center", field::Numbers{center, {-1, 2}}, "Its centre, as fractions of the frame from the top left.");
  table.Add("color", field::Rgb{&color}, "What the corners are multiplied by.");
}

void Vignette::Prepare(const Setup& setup, StageList& stages) const {
  stages.AddLinear(HWY_DYNAMIC_DISPATCH(VignetteStage)(*this, color.In(setup.working), setup.frame.display()));
}

}  // namespace hdrgrade
#endif
