#include "ops/color/color_tools.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/color/color_tools.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// ss(from, to, x), which is a step if the two are equal.
class Transition {
 public:
  explicit Transition(const Pair& range) : from_(Float(range[0])) {
    constexpr double kLeastWidth = 1e-20;
    const double width = range[1] - range[0];
    scale_ = Float(1 / (std::abs(width) < kLeastWidth ? kLeastWidth : width));
  }
  HWY_INLINE V operator()(V x) const { return Ease((x - from_) * scale_); }

 private:
  float from_;
  float scale_ = 0;
};

// Photoshop's, for a blend value of (1 + `push`) / 2. `root` is the square root of `g`.
HWY_INLINE V SoftLight(V g, V root, V push) { return hn::MulAdd(push, Select(push < 0.F, g - g * g, root - g), g); }

}  // namespace

Stage LogCContrastStage(double contrast) {
  // LogC at EI 1000 is a logarithm of c + kOffset, and Unity pivots it on ACEScc's middle grey, 0.4135884.
  constexpr float kOffset = 0.00863928F;
  constexpr float kPivot = 0.233409F;
  return PerChannelByPower(
      [power = Float(contrast)](V v) HDRGRADE_KERNEL { return Log2(Max((v + kOffset) * (1 / kPivot), kTiny)) * power; },
      // Without any contrast, all values meet at the pivot.
      [black = contrast > 0 ? -kOffset : -2 * kMaxValue](V v, V raised)
          HDRGRADE_KERNEL { return Min(OrZero(v > black, raised) * kPivot - kOffset, kMaxValue); });
}

Stage AcesCcContrastStage(double contrast) {
  constexpr float kBlack = 0x1p-16F;  // What ACEScc takes 0 for (Academy S-2014-003).
  constexpr auto kGrey = Float(kMiddleGrey);
  return PerChannelByPower(
      [power = Float(contrast)](V v)
          HDRGRADE_KERNEL { return Log2(hn::Max(v, Max(v, 0) * 0.5F + kBlack) * (1 / kGrey)) * power; },
      [](V /*v*/, V raised) HDRGRADE_KERNEL {
        const V y = Min(raised * kGrey, kMaxValue);
        return hn::Min(y, 2.F * (y - kBlack));
      });
}

Stage ColorFilterStage(const Vec3& filter) {
  return PerColor([filter = Triple(filter)](const Rgb& c)
                      HDRGRADE_KERNEL { return Clamp(c * Splat(filter), 0, kMaxValue); });
}

Stage SplitToningStage(const SplitToning& toning, const Vec3& luminance) {
  constexpr float kGamma = 2.2F;
  const auto pushes = [](const Vec3& blend) { return Triple({2 * blend[0] - 1, 2 * blend[1] - 1, 2 * blend[2] - 1}); };
  const auto power = [](float exponent) {
    return PerChannelByPower([exponent](V v) HDRGRADE_KERNEL { return Log2(Max(v, kTiny)) * exponent; },
                             [](V v, V raised) HDRGRADE_KERNEL { return OrZero(v > kTiny, Min(raised, kMaxValue)); });
  };
  const Stage blend =
      PerColor([shadows = pushes(toning.shadows), highlights = pushes(toning.highlights), luminance = Triple(luminance),
                balance = Float(toning.balance)](const Rgb& root) HDRGRADE_KERNEL {
        const Rgb g = root * root;
        const V light = Saturate(Dot(luminance, Clamp(g, 0, 1)) + balance);
        const auto toned = [&](V v, V its_root, float shadow, float highlight) HDRGRADE_KERNEL {
          const V first = Max(SoftLight(v, its_root, (1.F - light) * shadow), 0);
          return SoftLight(first, hn::Sqrt(first), light * highlight);
        };
        return Rgb{toned(g.r, root.r, shadows.r, highlights.r), toned(g.g, root.g, shadows.g, highlights.g),
                   toned(g.b, root.b, shadows.b, highlights.b)};
      });
  return [to_root = power(1 / (2 * kGamma)), blend, to_light = power(kGamma)](Pixels& pixels) {
    to_root(pixels);
    blend(pixels);
    to_light(pixels);
  };
}

Stage ToneRangesStage(const ToneRanges& ranges, const Vec3& luminance) {
  const auto beyond_midtones = [&](const Vec3& gain) {
    return Triple({gain[0] - ranges.midtones[0], gain[1] - ranges.midtones[1], gain[2] - ranges.midtones[2]});
  };
  return PerColor([luminance = Triple(luminance), out_of_shadows = Transition(ranges.shadows_range),
                   into_highlights = Transition(ranges.highlights_range), midtones = Triple(ranges.midtones),
                   shadows = beyond_midtones(ranges.shadows),
                   highlights = beyond_midtones(ranges.highlights)](const Rgb& c) HDRGRADE_KERNEL {
    const V y = Dot(luminance, c);
    const Rgb gain =
        Splat(midtones) + Splat(shadows) * (1.F - out_of_shadows(y)) + Splat(highlights) * into_highlights(y);
    return Clamp(c * gain, -kMaxValue, kMaxValue);
  });
}

Stage LiftGammaGainStage(const LiftGammaGain& wheels) {
  const Stage line = PerColor([gain = Triple(wheels.gain), lift = Triple(wheels.lift)](const Rgb& c)
                                  HDRGRADE_KERNEL { return Clamp(c * Splat(gain) + Splat(lift), 0, kMaxValue); });
  return [line, gamma = wheels.gamma](Pixels& p) HWY_ATTR {
    line(p);
    alignas(64) float stops[kRunPixels];
    for (int c = 0; c < 3; ++c) {
      if (gamma[Size(c)] == 1) continue;
      const auto power = Float(1 / gamma[Size(c)]);
      float* values = p.channel(c).data();
      const int count = p.count;
      for (int i = 0; i < count; i += kLanes) Store(Log2(Max(Load(values + i), kTiny)) * power, stops + i);
      for (int i = 0; i < count; i += kLanes)
        Store(OrZero(Load(values + i) > kTiny, Min(Exp2(Load(stops + i)), kMaxValue)), values + i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(LogCContrastStage);
HWY_EXPORT(AcesCcContrastStage);
HWY_EXPORT(ColorFilterStage);
HWY_EXPORT(SplitToningStage);
HWY_EXPORT(ToneRangesStage);
HWY_EXPORT(LiftGammaGainStage);

Stage LogCContrastStage(double contrast) { return HWY_DYNAMIC_DISPATCH(LogCContrastStage)(contrast); }
Stage AcesCcContrastStage(double contrast) { return HWY_DYNAMIC_DISPATCH(AcesCcContrastStage)(contrast); }
Stage ColorFilterStage(const Vec3& filter) { return HWY_DYNAMIC_DISPATCH(ColorFilterStage)(filter); }
Stage LiftGammaGainStage(const LiftGammaGain& wheels) { return HWY_DYNAMIC_DISPATCH(LiftGammaGainStage)(wheels); }

Stage SplitToningStage(const SplitToning& toning, const Vec3& luminance) {
  return HWY_DYNAMIC_DISPATCH(SplitToningStage)(toning, luminance);
}

Stage ToneRangesStage(const ToneRanges& ranges, const Vec3& luminance) {
  return HWY_DYNAMIC_DISPATCH(ToneRangesStage)(ranges, luminance);
}

}  // namespace hdrgrade
#endif
