#include "ops/color/color_tools.h"

#include <cmath>
#include <tuple>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/color/color_tools.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/power-inl.h"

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

template <class Before, class After>
Stage EachChannelBy(const Power& power, const Before& before, const After& after) {
  return [=](Pixels& p) HWY_ATTR {
    for (int c = 0; c < 3; ++c) power.Apply(p.channel(c).data(), p.count, p.channel(c).data(), before, after);
  };
}

// Two of Photoshop's soft-light blends, on gamma-encoded values.
class SplitToner {
 public:
  SplitToner(const Vec3& filter, const SplitToning& toning, const Vec3& luminance)
      : filter_(filter),
        toning_(toning),
        luminance_(luminance),
        to_roots_{ToRoot(filter[0]), ToRoot(filter[1]), ToRoot(filter[2])} {}

  void operator()(Pixels& p) const {
    const int count = p.count;
    alignas(64) float roots[3][kRunPixels], light[kRunPixels];
    for (size_t c = 0; c < 3; ++c) to_roots_[c].Apply(p.channel(Int(c)).data(), count, roots[c], Same(), Same());
    const Triple luminance = luminance_;
    const auto balance = Float(toning_.balance);
    for (int i = 0; i < count; i += kLanes) {
      const Rgb root{Load(roots[0] + i), Load(roots[1] + i), Load(roots[2] + i)};
      const Rgb g = Each(root * root, [](V v) HDRGRADE_KERNEL { return Min(v, 1); });
      Store(Saturate(Dot(luminance, g) + balance), light + i);
    }
    for (size_t c = 0; c < 3; ++c) Tone(c, roots[c], light, count, p.channel(Int(c)).data());
  }

 private:
  static constexpr double kGamma = 2.2;
  static constexpr float kMostEncoded = 284800;  // Just under kMaxValue, once decoded.

  static Power ToRoot(double gain) {
    constexpr double kExponent = 1 / (2 * kGamma);
    return Power(kExponent, std::pow(std::max(gain, 0.0), kExponent));
  }

  struct Same {
    HWY_INLINE V operator()(V v) const { return v; }
  };

  void Tone(size_t channel, const float* roots, const float* light, int count, float* values) const {
    const auto shadow = Float(2 * toning_.shadows[channel] - 1);
    const auto highlight = Float(2 * toning_.highlights[channel] - 1);
    if (shadow == 0 && highlight == 0) {
      const auto gain = Float(filter_[channel]);
      for (int i = 0; i < count; i += kLanes) Store(Clamp(Load(values + i) * gain, 0, kMaxValue), values + i);
      return;
    }
    (shadow > 0      ? highlight > 0 ? Blend<true, true> : Blend<true, false>
          : highlight > 0 ? Blend<false, true>
                     : Blend<false, false>)(shadow, highlight, roots, light, count, values);
    to_light_.Apply(values, count, values, Same(), Same());
  }

  // From the square roots of the encoded values. A push is twice a blend value's distance from 0.5.
  template <bool kLiftsShadows, bool kLiftsHighlights>
  static void Blend(float shadow_push, float highlight_push, const float* roots, const float* light, int count,
                    float* values) {
    for (int i = 0; i < count; i += kLanes) {
      const V root = Load(roots + i);
      const V g = root * root;
      const V push = hn::NegMulAdd(Load(light + i), Splat(shadow_push), Splat(shadow_push));
      const V first = hn::MulAdd(push, kLiftsShadows ? root - g : hn::NegMulAdd(g, g, g), g);
      const V towards = kLiftsHighlights ? hn::Sqrt(Max(first, 0)) - first : hn::NegMulAdd(first, first, first);
      Store(Min(hn::MulAdd(Load(light + i) * highlight_push, towards, first), kMostEncoded), values + i);
    }
  }

  Vec3 filter_;
  SplitToning toning_;
  Triple luminance_;
  std::array<Power, 3> to_roots_;
  Power to_light_{kGamma};
};

}  // namespace

Stage LogCContrastStage(double contrast) {
  // LogC at EI 1000 is a logarithm of c + kOffset, and Unity pivots it on ACEScc's middle grey, 0.4135884.
  constexpr float kOffset = 0.00863928F;
  constexpr double kPivot = 0.233409;
  return EachChannelBy(
      Power(contrast, std::pow(kPivot, 1 - contrast)),
      // Without any contrast, all values meet at the pivot.
      [gain = contrast > 0 ? 1.F : 0.F](V v) HDRGRADE_KERNEL { return v * gain + kOffset; },
      [](V raised) HDRGRADE_KERNEL { return Min(raised - kOffset, kMaxValue); });
}

Stage AcesCcContrastStage(double contrast) {
  constexpr float kBlack = 0x1p-16F;  // What ACEScc takes 0 for (Academy S-2014-003).
  return EachChannelBy(
      Power(contrast, std::pow(kMiddleGrey, 1 - contrast)),
      [](V v) HDRGRADE_KERNEL { return hn::Max(v, Max(v, 0) * 0.5F + kBlack); },
      [](V y) HDRGRADE_KERNEL { return hn::Min(Min(y, kMaxValue), 2.F * y - 2 * kBlack); });
}

Stage ColorFilterStage(const Vec3& filter) {
  return PerColor([filter = Triple(filter)](const Rgb& c)
                      HDRGRADE_KERNEL { return Clamp(c * Splat(filter), 0, kMaxValue); });
}

Stage SplitToningStage(const Vec3& filter, const SplitToning& toning, const Vec3& luminance) {
  return SplitToner(filter, toning, luminance);
}

Stage ToneRangesStage(const Mat3& mixer, const ToneRanges& ranges, const Vec3& luminance) {
  const auto step = [](const Vec3& from, const Vec3& to) {
    return Triple({to[0] - from[0], to[1] - from[1], to[2] - from[2]});
  };
  // The luminance of the mixer's result, from its input.
  const Vec3 weights = (FromRows(luminance, {}, {}) * mixer)[0];
  return [mixer = Matrix(mixer), mixes = mixer.rows != Mat3().rows, luminance = Triple(weights),
          out_of_shadows = Transition(ranges.shadows_range), into_highlights = Transition(ranges.highlights_range),
          shadows = Triple(ranges.shadows), to_midtones = step(ranges.shadows, ranges.midtones),
          to_highlights = step(ranges.midtones, ranges.highlights)](Pixels& p) HWY_ATTR {
    const int count = p.count;
    alignas(64) float first[kRunPixels];
    alignas(64) float second[kRunPixels];
    const auto [matrix, y_of, lower, upper] = std::tuple(mixer, luminance, out_of_shadows, into_highlights);
    for (int i = 0; i < count; i += kLanes) {
      const Rgb c = LoadRgb(p, i);
      const V y = Dot(y_of, c);
      Store(lower(y), first + i);
      Store(upper(y), second + i);
      if (mixes) StoreRgb(matrix * c, p, i);
    }
    const Rgb base = Splat(shadows);
    const Rgb by_first = Splat(to_midtones);
    const Rgb by_second = Splat(to_highlights);
    for (int i = 0; i < count; i += kLanes) {
      const Rgb gain = base + by_first * Load(first + i) + by_second * Load(second + i);
      StoreRgb(Clamp(LoadRgb(p, i) * gain, -kMaxValue, kMaxValue), p, i);
    }
  };
}

Stage LiftGammaGainStage(const LiftGammaGain& wheels) {
  const std::array roots{Power(1 / wheels.gamma[0]), Power(1 / wheels.gamma[1]), Power(1 / wheels.gamma[2])};
  return [wheels, roots](Pixels& p) HWY_ATTR {
    for (size_t c = 0; c < 3; ++c) {
      float* values = p.channel(Int(c)).data();
      const auto held = [](V v) HDRGRADE_KERNEL { return Min(v, kMaxValue); };
      const auto line = [=, gain = Float(wheels.gain[c]), lift = Float(wheels.lift[c])](V v)
                            HDRGRADE_KERNEL { return held(v * gain + lift); };
      if (wheels.gamma[c] != 1) {
        roots[c].Apply(values, p.count, values, line, held);
      } else {
        for (int i = 0, count = p.count; i < count; i += kLanes) Store(Max(line(Load(values + i)), 0), values + i);
      }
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

Stage SplitToningStage(const Vec3& filter, const SplitToning& toning, const Vec3& luminance) {
  return HWY_DYNAMIC_DISPATCH(SplitToningStage)(filter, toning, luminance);
}

Stage ToneRangesStage(const Mat3& mixer, const ToneRanges& ranges, const Vec3& luminance) {
  return HWY_DYNAMIC_DISPATCH(ToneRangesStage)(mixer, ranges, luminance);
}

}  // namespace hdrgrade
#endif
