#include "ops/finish/views.h"

#include <cmath>

#include "ops/finish/coverage.h"
#include "ops/finish/route.h"
#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/views.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage ClippingStage(const ClipLevels& levels, const Vec3& clipped_color, const Vec3& crushed_color) {
  return PerPixel([levels, clipped = Triple(clipped_color), crushed = Triple(crushed_color),
                   luma = Triple(LuminanceWeights(kRec709))](const Rgb& c, const Pixels& p, int i) HDRGRADE_KERNEL {
    const V largest = Largest(c);
    const Rgb grey = Grey(Dot(luma, c));
    const Rgb marked =
        Select(largest >= levels.clipped, Splat(clipped), Select(largest > levels.crushed, grey, Splat(crushed)));
    return Select(Load(p.alpha, i) > 0.F, marked, grey);
  });
}

Stage FalseColorStage(const Vec3& luminance) {
  std::array<float, kFalseColorBands.size()> starts{};
  std::array<Vec3, kFalseColorBands.size()> colors{};
  for (size_t k = 0; k < starts.size(); ++k) {
    starts[k] = Float(kMiddleGrey) * std::exp2(kFalseColorBands[k].from_stops);
    colors[k] = LinearFromBytes(kFalseColorBands[k].color);
  }
  return PerColor([starts, colors, luminance = Triple(luminance)](const Rgb& c) HDRGRADE_KERNEL {
    const V y = Dot(luminance, c);
    Rgb shown = Splat(Triple(colors[0]));
    for (size_t k = 1; k < starts.size(); ++k) shown = Select(y >= starts[k], Splat(Triple(colors[k])), shown);
    return shown;
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ClippingStage);
HWY_EXPORT(FalseColorStage);

Vec3 LinearFromBytes(const SrgbBytes& color) {
  const auto linear = [](int code) { return LinearFromSrgb(Double(code) / TopCode(PixelType::kUint8)); };
  return {linear(color[0]), linear(color[1]), linear(color[2])};
}

StageList PlainEncoding(const Setup& setup) {
  StageList stages;
  AddRecoding(ColorSpace(), setup.output.color_space, stages);
  return stages;
}

void AddViewOf(const Channel& channel, const Setup& setup, StageList& stages) {
  stages.Add([channel](Pixels& pixels) { pixels.CopyColorFrom(channel); });
  AddRecoding(IdentifyColorSpace(setup.working, Transfer()), setup.output.color_space, stages);
}

void BloomView::Warn(const Parameters& /*look*/, const Review& review) const {
  if (review.topic == Review::Topic::kLook && shown && !review.needs->writes.Has(kGlow))
    review.Add("--view bloom is black, since the preset has no bloom");
}

void BloomView::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add([](Pixels& pixels) {
    pixels.CopyColorFrom(kGlow);
    pixels.alpha.values.fill(1);
  });
  stages.Append(setup.route->shown.grade);
}

void LitCopy::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add([has_glow = setup.carried.Has(kGlow)](Pixels& pixels) {
    pixels.CopyColorTo(kLit);
    if (has_glow) AddLight(pixels, kGlow, kLit);
  });
}

void FalseColorView::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add([](Pixels& pixels) { pixels.CopyColorFrom(kLit); });
  stages.Add(HWY_DYNAMIC_DISPATCH(FalseColorStage)(LuminanceWeights(setup.working)));
  stages.Append(PlainEncoding(setup));
}

void ClippingView::Prepare(const Setup& setup, StageList& stages) const {
  const StageList plain = PlainEncoding(setup);
  stages.Add(HWY_DYNAMIC_DISPATCH(ClippingStage)(setup.route->shown.clip_levels, plain(LinearFromBytes(kClippedColor)),
                                                 plain(LinearFromBytes(kCrushedColor))));
}

}  // namespace hdrgrade
#endif
