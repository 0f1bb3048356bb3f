#include "ops/finish/grain.h"

#include <memory>

#include "ops/finish/backdrop.h"
#include "ops/finish/grain_pattern.h"
#include "ops/finish/route.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/grain.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// `backdrop` is the light that has been added where nothing covers it, unless that varies and is in kBackdrop.
void AddNoise(const Grain& grain, const Run& noise, const Vec3& luminance, const Vec3& backdrop, bool varies,
              bool premultiplied, Pixels& p) {
  const Triple weights(luminance);
  const Triple behind(backdrop);
  const bool has_backdrop = backdrop != Vec3{};
  const std::span<const Run> added = varies ? (*p.side)[kBackdrop] : std::span<Run>();
  const auto intensity = Float(grain.intensity);
  const auto response = Float(grain.response);
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const Rgb c = LoadRgb(p, i);
    const V alpha = Load(p.alpha, i);
    // A bright backdrop may have been clipped since.
    const Rgb own = varies ? Positive(c - LoadRgb(added, i)) : has_backdrop ? c - Splat(behind) * (1.F - alpha) : c;
    V y = Dot(weights, own);
    if (premultiplied) y = Select(alpha > 0.F, y / Max(alpha, kLeastAlpha), y);
    const V change = Max(Load(noise, i) * intensity * (1.F - hn::Sqrt(Saturate(y)) * response), -1);
    StoreRgb(Clamp(c + own * change, -kMaxValue, kMaxValue), p, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddNoise);

Needs Grain::needs(const Setup& setup) const {
  Needs needs{.reach = Reach::kPixel, .settings = {typeid(Background)}};
  if (Background::Varies(setup)) {
    needs.reads = {kBackdrop};
  } else if (setup.get<Background>().active()) {
    needs.reads = {kAlpha};  // Also in a flattened picture, where it might not be kept.
  }
  return needs;
}

void Grain::Describe(FieldTable& table) {
  table.Add("intensity", field::Number{&intensity, {0, 1}},
            "The noise's deviation in the shadows, as a share of the light.");
  table.RestActIf([this] { return intensity > 0; }, "grain.intensity is above 0");
  table.Add("size", field::Number{&size, {0.25, 16}},
            "A grain's radius, in pixels of a frame whose longer side is 1920.");
  table.Add("response", field::Number{&response, {0, 1}}, "How far it fades towards white.");
}

void Grain::Prepare(const Setup& setup, StageList& stages) const {
  const OutputSpec& output = setup.output;
  const auto pattern =
      std::make_shared<const GrainPattern>(size, setup.frame.number.value_or(0), setup.route->sized_window,
                                           output.pixel_aspect, output.region.From(output.display));
  stages.AddPerWorker([grain = *this, pattern, luminance = LuminanceWeights(output.color_space.primaries),
                       backdrop = setup.get<Background>().LightIn(setup).value_or(Vec3{}),
                       varies = setup.carried.Has(kBackdrop) && output.alpha == AlphaStorage::kNone,
                       premultiplied = output.alpha == AlphaStorage::kPremultiplied] {
    return [=, cursor = std::make_shared<GrainPattern::Cursor>(*pattern)](Pixels& pixels) {
      HWY_DYNAMIC_DISPATCH(AddNoise)
      (grain, cursor->Read(pixels.x, pixels.y, pixels.count), luminance, backdrop, varies, premultiplied, pixels);
    };
  });
}

}  // namespace hdrgrade
#endif
