#include "ops/optics/vignette.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/vignette.cc"
#include <hwy/foreach_target.h>

#include "ops/optics/distortion-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage VignetteStage(const Vignette& vignette, const Lens& lens, const Vec3& color, const FrameContext& context) {
  // How Unity scales its two sliders.
  constexpr double kScalePerIntensity = 3;
  constexpr double kPowerPerSmoothness = 5;
  const Window display = context.display();
  const double scale = kScalePerIntensity * vignette.intensity;
  const double shape = vignette.rounded ? Double(context.input.pixel_aspect) * display.width / display.height : 1;
  const auto darken = [color = Triple(color), power = Float(kPowerPerSmoothness * vignette.smoothness)](
                          const Rgb& c, V inside) HDRGRADE_KERNEL {
    return Clamp(c * Mix(Splat(color), Grey(Splat(1)), Pow(Saturate(inside), power)), -kMaxValue, kMaxValue);
  };
  const FrameFractions frame(display);
  const auto across = Float(scale * shape);
  const auto down = Float(scale);
  const auto u0 = Float(vignette.center[0]);
  const auto v0 = Float(vignette.center[1]);
  if (!lens.distorts()) {
    return PerPixel([=](const Rgb& c, const Pixels& p, int i) HDRGRADE_KERNEL {
      const V du = (frame.Across(p, i) - u0) * across;
      const float dv = (frame.Down(p) - v0) * down;
      return darken(c, (1 - dv * dv) - du * du);
    });
  }
  return PerPixel([=, distortion = Distortion(lens)](const Rgb& c, const Pixels& p, int i) HDRGRADE_KERNEL {
    const Uv place{frame.Across(p, i), Splat(frame.Down(p))};
    const Uv offset = distortion.OffsetAt({place.u - 0.5F, place.v - 0.5F});
    const V du = (place.u + offset.u - u0) * across;
    const V dv = (place.v + offset.v - v0) * down;
    return darken(c, 1.F - dv * dv - du * du);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(VignetteStage);

void Vignette::Describe(FieldTable& table) {
  table.Add("intensity", field::Number{&intensity, {0, 1}}, "How far the darkening reaches in from the corners.");
  table.RestActIf([this] { return intensity > 0; }, "vignette.intensity is above 0");
  table.Add("smoothness", field::Number{&smoothness, {0.01, 1}}, "How gradually it sets in.");
  table.Add("center", field::Numbers{center, {-1, 2}}, "Its centre, as fractions of the frame from the top left.")
      .Usually({0, 1});
  table.Add("color", field::Rgb{&color}, "What the corners are multiplied by.");
  table.Add("rounded", field::Flag{&rounded}, "A circle on screen, in place of the frame's own shape.");
}

void Vignette::Prepare(const Setup& setup, StageList& stages) const {
  stages.AddLinear(HWY_DYNAMIC_DISPATCH(VignetteStage)(*this, setup.get<Lens>(), color.In(setup.working), setup.frame));
}

}  // namespace hdrgrade
#endif
