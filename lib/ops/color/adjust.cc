#include "ops/color/adjust.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/color/adjust.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Negatives become 0. Power and contrast are one power function.
Stage AdjustStage(const Adjust& a, const Vec3& luminance) {
  const Vec3 power = Scaling(a.contrast) * a.power;
  return PerColor([slope = Triple(a.slope), offset = Triple(a.offset), power = Triple(power),
                   curved = power != Vec3{1, 1, 1}, gain = Float(std::pow(kMiddleGrey, 1 - a.contrast)),
                   luminance = Triple(luminance), saturation = Float(a.saturation)](Rgb c) HDRGRADE_KERNEL {
    c = Positive(c * Splat(slope) + Splat(offset));
    if (curved) c = Rgb{Pow(c.r, power.r), Pow(c.g, power.g), Pow(c.b, power.b)};
    c = Clamp(c * Splat(gain), 0, kMaxValue);
    return saturation == 1 ? c : Clamp(Mix(Grey(Dot(luminance, c)), c, Splat(saturation)), 0, kMaxValue);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AdjustStage);

void Adjust::Describe(FieldTable& table) {
  table.Add("slope", field::PerChannel{&slope, {0, 100}}, "Multiplies each channel.").Usually(kUsualFactors);
  table.Add("offset", field::PerChannel{&offset, {-10, 10}}, "Is then added.").Usually({-0.1, 0.1});
  table.Add("power", field::PerChannel{&power, {0.01, 10}}, "The exponent that follows.").Usually({0.5, 1.5});
  table.Add("contrast", field::Number{&contrast, {0.01, 4}}, "Stretches the stops around 0.18.").Usually({0.5, 1.5});
  table.Add("saturation", field::Number{&saturation, {0, 10}}, "0 is grey.").Usually(kUsualFactors);
}

bool Adjust::active() const {
  const Adjust neutral;
  return enabled && (slope != neutral.slope || offset != neutral.offset || power != neutral.power || contrast != 1 ||
                     saturation != 1);
}

void Adjust::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add(HWY_DYNAMIC_DISPATCH(AdjustStage)(*this, LuminanceWeights(setup.working)));
}

}  // namespace hdrgrade
#endif
