#include "ops/finish/views.h"

#include <cmath>

#include "ops/finish/premultiply.h"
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

namespace {

// From linear Rec.709 to the output's values, with no grade.
StageList PlainEncoding(const Setup& setup) {
  StageList stages;
  AddRecoding(ColorSpace(), setup.output.color_space, stages);
  return stages;
}

}  // namespace

Vec3 LinearFromBytes(const SrgbBytes& color) {
  const auto linear = [](int code) { return LinearFromSrgb(Double(code) / TopCode(PixelType::kUint8)); };
  return {linear(color[0]), linear(color[1]), linear(color[2])};
}

void AddShownView(const Setup& setup, StageList& stages) {
  stages.Add([](Pixels& pixels) {
    pixels.side->shown.PlaceLike(pixels);
    pixels.CopyColor(pixels.side->shown);
  });
  AddRecoding(IdentifyColorSpace(setup.working, Transfer()), setup.output.color_space, stages);
}

void BloomView::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add([](Pixels& pixels) {
    pixels.side->glow.PlaceLike(pixels);
    pixels.CopyColor(pixels.side->glow);
    pixels.alpha.values.fill(1);
  });
  stages.Append(*setup.grade);
}

void FalseColorView::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add([](Pixels& pixels) { pixels.CopyColor(pixels.side->lit); });
  stages.Add(HWY_DYNAMIC_DISPATCH(FalseColorStage)(LuminanceWeights(setup.working)));
  stages.Append(PlainEncoding(setup));
}

void ClippingView::Prepare(const Setup& setup, StageList& stages) const {
  const StageList plain = PlainEncoding(setup);
  stages.Add(HWY_DYNAMIC_DISPATCH(ClippingStage)(setup.clip_levels, plain(LinearFromBytes(kClippedColor)),
                                                 plain(LinearFromBytes(kCrushedColor))));
}

void MeterWeightsView::Prepare(const Setup& setup, StageList& stages) const {
  stages.AddPerWorker([weights = std::make_shared<const MeterWeights>(meter, setup.frame.display())] {
    return [cursor = std::make_shared<MeterWeights::Cursor>(*weights)](Pixels& pixels) {
      cursor->Read(pixels, pixels.r);
      pixels.g = pixels.b = pixels.r;
    };
  });
  stages.Add(PremultiplyStage(false));
  stages.Append(PlainEncoding(setup));
}

}  // namespace hdrgrade
#endif
