#include "ops/color/curves.h"

#include <algorithm>

#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/color/curves.cc"
#include <hwy/foreach_target.h>

#include "image/hsv-inl.h"
#include "params/spline-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

using Ends = Spline::Ends;

// Below this a colour has no hue to speak of, and is not pushed away from grey.
constexpr float kLeastSaturation = 1e-4F;
constexpr double kDegreesPerTurn = 360;

// Negatives become 0.
class ColorCurves {
 public:
  ColorCurves(const Curves& curves, const HueAndSaturation& step)
      : hue_vs_hue_(curves.hue_vs_hue, Ends::kRepeat),
        hue_vs_sat_(curves.hue_vs_sat, Ends::kRepeat),
        sat_vs_sat_(curves.sat_vs_sat, Ends::kHold),
        lum_vs_sat_(curves.lum_vs_sat, Ends::kHold),
        luminance_(step.luminance),
        curve_luminance_(step.curve_luminance),
        shift_(Float(step.hue_shift / kDegreesPerTurn)),
        factor_(Float(step.saturation)),
        keep_value_(curves.preserve == Curves::Preserve::kValue) {}

  void operator()(Pixels& p) const {
    const int count = p.count;
    const Triple curve_luminance = curve_luminance_;
    const float shift = shift_;
    Work w;  // Not zeroed as a Run would be: this is the hot path.
    for (int i = 0; i < count; i += kLanes) {
      const Rgb c = Positive(LoadRgb(p, i));
      const V high = Largest(c);
      const V chroma = high - Smallest(c);
      Store(high, w.high + i);
      Store(chroma, w.chroma + i);
      Store(Hue(c), w.hue + i);
      Store(Dot(curve_luminance, c), w.by_luminance + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      Store(Load(w.chroma + i) / Max(Load(w.high + i), kTiny), w.saturation + i);
      Store(shift == 0 ? Load(w.hue + i) : Fraction(Load(w.hue + i) + shift), w.new_hue + i);
    }
    const bool turns = hue_vs_hue_.Apply(w.new_hue, count, w.turn);
    const bool uses_hue = hue_vs_sat_.Apply(w.hue, count, w.hue);
    const float* by_saturation = sat_vs_sat_.Apply(w.saturation, count, w.share) ? w.share : w.saturation;
    const bool uses_luminance = lum_vs_sat_.Apply(w.by_luminance, count, w.by_luminance);
    const float factor = factor_;
    const bool keep_value = keep_value_;
    for (int i = 0; i < count; i += kLanes) {
      V after = Load(by_saturation + i) * factor;
      if (uses_hue) after = after * Load(w.hue + i);
      if (uses_luminance) after = after * Load(w.by_luminance + i);
      Store((keep_value ? Saturate(after) : after) / Max(Load(w.saturation + i), kLeastSaturation), w.share + i);
      if (turns) Store(Fraction(Load(w.new_hue + i) + Load(w.turn + i)), w.new_hue + i);
    }
    if (turns || shift != 0) {
      Compose<true>(w, p);
    } else {
      Compose<false>(w, p);
    }
  }

 private:
  struct Work {
    alignas(64) float high[kRunPixels], chroma[kRunPixels], hue[kRunPixels], saturation[kRunPixels];
    alignas(64) float new_hue[kRunPixels], turn[kRunPixels], by_luminance[kRunPixels];
    alignas(64) float share[kRunPixels];  // The new saturation over the old.
  };

  // HSV with the new saturation lies on the line from the value to the colour, so both modes are one mix. Its pivot is
  // taken from the distances to the value, which are exactly 0 for grey.
  template <bool kNewHue>
  void Compose(const Work& w, Pixels& p) const {
    const Triple weights = keep_value_ ? Triple({}) : luminance_;
    for (int i = 0, count = p.count; i < count; i += kLanes) {
      const V high = Load(w.high + i);
      const Rgb below = kNewHue ? BelowValue(Load(w.new_hue + i)) : Positive(LoadRgb(p, i)) - Grey(high);
      const V before = kNewHue ? Load(w.chroma + i) : Splat(1);
      const V after = before * Load(w.share + i);
      StoreRgb(Clamp(Grey(high + Dot(weights, below) * (before - after)) + below * after, 0, kMaxValue), p, i);
    }
  }

  SplineTable hue_vs_hue_, hue_vs_sat_, sat_vs_sat_, lum_vs_sat_;
  Triple luminance_, curve_luminance_;
  float shift_, factor_;
  bool keep_value_;
};

}  // namespace

Stage ColorCurveStage(const Curves& curves, const HueAndSaturation& step) { return ColorCurves(curves, step); }

// A curve holds its first value below its first key, so negatives act as 0 there.
Stage ChannelCurveStage(const Curves& curves) {
  return [master = SplineTable(curves.master, Ends::kRise), red = SplineTable(curves.red, Ends::kRise),
          green = SplineTable(curves.green, Ends::kRise), blue = SplineTable(curves.blue, Ends::kRise)](Pixels& p)
             HWY_ATTR {
               const auto apply = [&](const SplineTable& own, float* channel) HWY_ATTR {
                 const bool by_master = master.Apply(channel, p.count, channel);
                 if (own.Apply(channel, p.count, channel) || by_master) return;
                 for (int i = 0; i < p.count; i += kLanes) Store(Max(Load(channel + i), 0), channel + i);
               };
               apply(red, p.r.data());
               apply(green, p.g.data());
               apply(blue, p.b.data());
             };
}

// As in Unity's URP.
Stage CompressStage() {
  return PerColor([](const Rgb& c) HDRGRADE_KERNEL { return Positive(c) * (1.F / (1.F + Max(Largest(c), 0))); });
}

Stage ExpandStage() {
  return PerColor([](const Rgb& z) HDRGRADE_KERNEL { return z * (1.F / Max(1.F - Largest(z), 1 / kMaxHalf)); });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ColorCurveStage);
HWY_EXPORT(ChannelCurveStage);
HWY_EXPORT(CompressStage);
HWY_EXPORT(ExpandStage);

namespace {

// Whether its keys are too far apart for a peak to hide between a table's samples.
bool IsWide(const CurveKeys* keys) {
  constexpr double kLeastGap = 1.0 / 64;
  return std::ranges::adjacent_find(
             *keys, [](const CurveKey& a, const CurveKey& b) { return b.x - a.x < kLeastGap; }) == keys->end();
}

}  // namespace

void Curves::Describe(FieldTable& table) {
  using enum Spline::Ends;
  const auto curve = [](CurveKeys& keys, Range y, Spline::Ends ends, std::optional<double> level = std::nullopt) {
    return field::Curve{&keys, {0, 1}, y, ends, level};
  };
  table.Add("master", curve(master, {-1, 100}, kRise), "Applies to all three channels, before their own curves.");
  table.Add("red", curve(red, {-1, 100}, kRise), "The red channel's curve.");
  table.Add("green", curve(green, {-1, 100}, kRise), "The green channel's curve.");
  table.Add("blue", curve(blue, {-1, 100}, kRise), "The blue channel's curve.");
  table.Add("hue_vs_hue", curve(hue_vs_hue, {-1, 1}, kRepeat, 0),
            "Turns to add to the hue, by hue (red 0, green 1/3).");
  table.Add("hue_vs_sat", curve(hue_vs_sat, {0, 100}, kRepeat, 1), "A factor on saturation, by hue.");
  table.Add("sat_vs_sat", curve(sat_vs_sat, {0, 100}, kHold), "The new saturation, by saturation.");
  table.Add("lum_vs_sat", curve(lum_vs_sat, {0, 100}, kHold, 1), "A factor on saturation, by luminance.");
  table.Add("domain", field::OneOf(&domain, {"linear", "log", "compressed"}),
            "The axis of master, red, green and blue.");
  // A correction's own saturation follows it too.
  table.Add("preserve", field::OneOf(&preserve, {"luminance", "value"}), "What a change of saturation leaves as it is.")
      .IgnoresSection();
  table.ActIf(
      {"domain"}, [this] { return has_channel_curves(); }, "there is a master, red, green or blue curve");
  table.ActIfUsed({table.FullKey("preserve")}, "hue or saturation is changed there");
  table.Use({table.FullKey("preserve")}, [this] { return enabled && has_color_curves(); });
}

void Curves::Prepare(const Setup& setup, StageList& stages) const {
  const Vec3 luminance = LuminanceWeights(setup.working);
  AddStages({luminance, luminance}, stages);
}

void Curves::AddStages(const HueAndSaturation& step, StageList& stages) const {
  if (has_color_curves() || step.hue_shift != 0 || step.saturation != 1)
    stages.Add(HWY_DYNAMIC_DISPATCH(ColorCurveStage)(*this, step));
  if (!has_channel_curves()) return;
  const bool gentle =
      domain != Domain::kCompressed && std::ranges::all_of(std::array{&master, &red, &green, &blue}, IsWide);
  const auto add = [&](Stage stage) {
    if (gentle) {
      stages.AddByChannel(std::move(stage));
    } else {
      stages.Add(std::move(stage));
    }
  };
  if (domain == Domain::kLog) add(AcesCctEncoding());
  if (domain == Domain::kCompressed) add(HWY_DYNAMIC_DISPATCH(CompressStage)());
  add(HWY_DYNAMIC_DISPATCH(ChannelCurveStage)(*this));
  if (domain == Domain::kLog) add(AcesCctDecoding());
  if (domain == Domain::kCompressed) add(HWY_DYNAMIC_DISPATCH(ExpandStage)());
}

}  // namespace hdrgrade
#endif
