#include "ops/tone/aces2_kernel.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/tone/aces2_kernel.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/gather-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

using namespace aces2;

// What passes from one loop to the next. The loops are short, so that the processor can overlap their rounds.
struct Work {
  // The achromatic signal and its colourfulness; the direction of its hue, and the same in degrees.
  alignas(64) float achromatic[kRunPixels], m[kRunPixels], cosine[kRunPixels], sine[kRunPixels], hue[kRunPixels];
  // The first after the tone scale, and as lightness.
  alignas(64) float toned[kRunPixels], j[kRunPixels];
  // From the tables.
  alignas(64) float reach[kRunPixels], cusp_j[kRunPixels], cusp_m[kRunPixels], upper_power[kRunPixels];
  // See aces2::Line.
  alignas(64) float line_j[kRunPixels], slope[kRunPixels], line_cusp_j[kRunPixels];
  // The shapes of the gamut's two hulls, and of AP1's, on that line.
  alignas(64) float lower[kRunPixels], upper[kRunPixels], outer[kRunPixels];
};

// In place, for values that are not negative. `power(i)` gives the exponents at `i`. 0 gives about kTiny^power.
template <class Power>
HWY_INLINE void RaiseBy(float* values, int count, const Power& power) {
  for (int i = 0; i < count; i += kLanes) Store(Log2(Max(Load(values + i), kTiny)) * power(i), values + i);
  for (int i = 0; i < count; i += kLanes) Store(Exp2(Load(values + i)), values + i);
}

HWY_NOINLINE void Raise(float* values, int count, double power) {
  RaiseBy(values, count, [exponent = Float(power)](int /*i*/) HDRGRADE_KERNEL { return Splat(exponent); });
}

// Response and ConeOf of the model, each but for its power.
HWY_INLINE V Saturated(V raised) { return raised / (raised + Float(kConeOffset)); }
HWY_INLINE V Unsaturated(V response) {
  const V held = Min(response, Float(kMostResponse));
  return held * Float(kConeOffset) / (1.F - held);
}

// Bends the range from 0 to `limit` down, and leaves its ends.
HWY_INLINE V Toe(V x, V limit, V strength, V width) {
  const V k2 = Max(width, Float(kLeastToe));
  const V k1 = hn::Sqrt(strength * strength + k2 * k2);
  const V scaled = x * (limit + k1) / (limit + k2);
  const V b = scaled - k1;
  return Select(x > limit, x, (b + hn::Sqrt(Max(b * b + 4.F * k2 * scaled, 0))) * 0.5F);
}

class Transform {
 public:
  explicit Transform(const Model& model)
      : model_(model),
        cones_from_rgb_(model.scene.cones_from_rgb),
        opponents_from_responses_(model.scene.opponents_from_responses),
        responses_from_opponents_(model.display.responses_from_opponents),
        rgb_from_cones_(model.display.rgb_from_cones) {
    for (size_t i = 0; i <= kDegrees; ++i) {
      const size_t next = std::min<size_t>(i + 1, kDegrees);
      const Slice& from = model.slices[i];
      const Slice& to = model.slices[next];
      const double width = std::max(to.hue - from.hue, Double(kTiny));
      const auto segment = [](double start, double end, double over, float* to) {
        to[0] = Float(start);
        to[1] = Float((end - start) / over);
      };
      segment(model.reach[i], model.reach[next], 1, &reach_[i * kPerDegree]);
      segment(from.cusp_j, to.cusp_j, width, &cusps_[i * kPerSlice]);
      segment(from.cusp_m, to.cusp_m, width, &cusps_[i * kPerSlice + 2]);
      segment(from.upper_power, to.upper_power, width, &powers_[i * kPerSlice]);
      powers_[i * kPerSlice + 2] = Float(from.hue);
      powers_[i * kPerSlice + 3] = Float(to.hue);
      const auto above = std::ranges::upper_bound(model.slices, Double(i), {}, &Slice::hue);
      const int slice = std::min(Int(above - model.slices.begin()), kDegrees) - 1;
      reach_[i * kPerDegree + 2] = Float(slice * kPerSlice);
      reach_[i * kPerDegree + 3] = Float(model.slices[Size(slice + 1)].hue);
    }
  }

  void operator()(Pixels& p) const {
    Work work;
    See(p, work);
    LookUp(p.count, work);
    ScaleTone(p.count, work);
    CompressChroma(p.count, work);
    FindLines(p.count, work);
    CompressGamut(p.count, work);
    Show(work, p);
  }

 private:
  static constexpr int kPerDegree = 4;
  static constexpr int kPerSlice = 4;

  void See(Pixels& p, Work& w) const {
    const int count = p.count;
    const Matrix cones = cones_from_rgb_;
    const auto most = Float(model_.most_scene_light);
    for (int i = 0; i < count; i += kLanes) {
      const Rgb c = cones * Clamp(LoadRgb(p, i), 0, most);
      StoreRgb(c, p, i);
      Store(hn::Abs(c.r), w.lower + i);
      Store(hn::Abs(c.g), w.upper + i);
      Store(hn::Abs(c.b), w.outer + i);
    }
    for (float* values : {w.lower, w.upper, w.outer}) Raise(values, count, kConePower);
    const Matrix opponents = opponents_from_responses_;
    for (int i = 0; i < count; i += kLanes) {
      const auto response = [i](const float* raised, const Run& cone) HDRGRADE_KERNEL {
        return hn::CopySignToAbs(Saturated(Load(raised + i)), Load(cone, i));
      };
      const Rgb signals = opponents * Rgb{response(w.lower, p.r), response(w.upper, p.g), response(w.outer, p.b)};
      const V m = hn::Sqrt(signals.g * signals.g + signals.b * signals.b);
      const V per_m = 1.F / Max(m, kTiny);
      Store(Max(signals.r, kTiny), w.achromatic + i);
      Store(m, w.m + i);
      Store(signals.g * per_m, w.cosine + i);
      Store(signals.b * per_m, w.sine + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V x = Load(w.cosine + i);
      const V y = Load(w.sine + i);
      V hue = FirstQuadrantAngle(hn::Abs(x), hn::Abs(y)) * Float(180 / std::numbers::pi);
      hue = Select(x < 0.F, Float(kDegrees) / 2 - hue, hue);
      Store(ClampNan(Select(y < 0.F, Float(kDegrees) - hue, hue), 0, kDegrees), w.hue + i);
    }
  }

  // A hue may be exactly 360, which the tables hold.
  void LookUp(int count, Work& w) const {
    alignas(64) int32_t slices[kRunPixels];
    for (int i = 0; i < count; i += kLanes) {
      const V hue = Load(w.hue + i);
      V at[kPerDegree];
      GatherAdjacent(reach_.data(), Truncated(hn::Floor(hue) * kPerDegree), at);
      Store(hn::MulAdd(at[1], hue - hn::Floor(hue), at[0]), w.reach + i);
      V slice = at[2];
      for (Mask beyond = hue > at[3]; Any(beyond);) {
        slice = slice + OrZero(beyond, Splat(kPerSlice));
        V ends[2];
        GatherAdjacent(powers_.data() + 2, Truncated(slice), ends);
        beyond = hue > ends[1];
      }
      Store(Truncated(slice), slices + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      V cusp[kPerSlice];
      V power[kPerSlice];
      GatherAdjacent(cusps_.data(), slices + i, cusp);
      GatherAdjacent(powers_.data(), slices + i, power);
      const V past = Load(w.hue + i) - power[2];
      Store(hn::MulAdd(cusp[1], past, cusp[0]), w.cusp_j + i);
      Store(hn::MulAdd(cusp[3], past, cusp[2]), w.cusp_m + i);
      Store(hn::MulAdd(power[1], past, power[0]), w.upper_power + i);
    }
  }

  // By way of the luminance of a grey with the same achromatic signal.
  void ScaleTone(int count, Work& w) const {
    const auto white_response = Float(model_.scene.white_response);
    const auto white_cone = Float(model_.scene.white_cone);
    const auto width = Float(model_.tone_width) * white_cone;
    const auto height = Float(model_.tone_height);
    const auto change = [&](const float* from, const auto& function) HDRGRADE_KERNEL {
      for (int i = 0; i < count; i += kLanes) Store(function(Load(from + i)), w.toned + i);
    };
    change(w.achromatic, [=](V achromatic) HDRGRADE_KERNEL { return Unsaturated(achromatic * white_response); });
    Raise(w.toned, count, 1 / kConePower);
    change(w.toned, [=](V cone) HDRGRADE_KERNEL { return cone / (cone + width); });
    Raise(w.toned, count, kToneContrast);
    change(w.toned, [=](V rise) HDRGRADE_KERNEL {
      const V f = Max(rise * height, kLeastTone);
      return f * f * white_cone / (f + Float(kToneFlare));
    });
    Raise(w.toned, count, kConePower);
    change(w.toned, [=](V raised) HDRGRADE_KERNEL { return Saturated(raised) * (1 / white_response); });
    std::copy_n(w.toned, RoundUp(count, kLanes), w.j);
    Raise(w.j, count, kLightnessPower);
  }

  void CompressChroma(int count, Work& w) const {
    const auto per_peak = Float(kWhiteLightness / model_.peak_j);
    const auto achromatic_per_peak = Float(std::pow(kWhiteLightness / model_.peak_j, 1 / kLightnessPower));
    const auto scale = Float(model_.chroma_scale);
    const auto expansion = Float(model_.expansion);
    const auto floor = Float(model_.expansion_floor);
    const auto compression = Float(model_.compression);
    float* norms = w.lower;
    float* limits = w.upper;
    for (int i = 0; i < count; i += kLanes) {
      const V x = Load(w.cosine + i);
      const V y = Load(w.sine + i);
      const auto k = [](size_t index) { return Float(kChromaHarmonics[index]); };
      const V norm = (k(0) + x * (k(1) + k(5) * (4.F * x * x - 3.F)) + y * (k(2) + k(6) * (3.F - 4.F * y * y)) +
                      k(3) * (x * x - y * y) + (2 * k(4)) * x * y) *
                     scale;
      const V toned = Load(w.toned + i) / norm;
      Store(norm, norms + i);
      Store(toned * achromatic_per_peak * Load(w.reach + i), limits + i);
      Store(Load(w.m + i) / Load(w.achromatic + i) * toned, w.m + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V height = Load(w.j + i) * per_peak;
      const V limit = Load(limits + i);
      Store(limit - Toe(limit - Load(w.m + i), limit - Float(kLeastToe), Max(1.F - height, 0) * expansion,
                        hn::Sqrt(height * height + floor)),
            w.m + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V height = Load(w.j + i) * per_peak;
      const V m = Toe(Load(w.m + i), Load(limits + i), height * compression, 1.F - height) * Load(norms + i);
      // Above the peak all is grey.
      Store(OrZero(height < 1.F, Max(m, 0)), w.m + i);
      Store(Load(w.j + i) * Float(kWhiteLightness), w.j + i);
    }
  }

  // As Model::LineThrough.
  void FindLines(int count, Work& w) const {
    constexpr float kDecadesPerStop = 0.30103F;
    const auto peak = Float(model_.peak_j);
    const auto grey = Float(model_.grey_j);
    const auto least_distance = Float(model_.peak_j * model_.focus_distance);
    float* closeness = w.slope;
    for (int i = 0; i < count; i += kLanes) {
      const V headroom = Max(peak - Load(w.j + i), Float(kLeastHeadroom));
      const V above_knee = (peak - Load(w.cusp_j + i)) * Float(1 - kFocusBlend);
      Store(Log2(Max(above_knee / headroom, 1)) * kDecadesPerStop, closeness + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V cusp_j = Load(w.cusp_j + i);
      const V focus = Mix(cusp_j, Splat(grey), Min(Float(kCuspToMiddle) - cusp_j * (1 / peak), 1));
      const V per_area = 1.F / (focus * least_distance * (1.F + Load(closeness + i) * Load(closeness + i)));
      const auto on_axis = [&](V j, V m) HDRGRADE_KERNEL {
        const V a = m * per_area;
        const V scaled = a * focus;
        const Mask below = j < focus;
        const V b = Select(below, 1.F - scaled, 1.F + scaled + a * peak);
        const V c = Select(below, j, scaled * peak + j);
        return 2.F * c / (b + hn::Sqrt(Max(b * b + Select(below, Splat(4), Splat(-4)) * a * c, 0)));
      };
      const V start = on_axis(Load(w.j + i), Load(w.m + i));
      Store(start, w.line_j + i);
      Store(on_axis(cusp_j, Load(w.cusp_m + i)), w.line_cusp_j + i);
      Store(Select(start < focus, start, peak - start) * (start - focus) * per_area, w.slope + i);
    }
  }

  // What lies between a threshold and AP1's boundary is pressed into the room between that and the gamut's.
  void CompressGamut(int count, Work& w) const {
    const auto peak = Float(model_.peak_j);
    for (int i = 0; i < count; i += kLanes) {
      const V start = Load(w.line_j + i);
      Store(start / Load(w.line_cusp_j + i), w.lower + i);
      Store((peak - start) / (peak - Load(w.line_cusp_j + i)), w.upper + i);
      Store(start * (1 / peak), w.outer + i);
    }
    Raise(w.lower, count, model_.lower_power);
    RaiseBy(w.upper, count, [&](int i) HDRGRADE_KERNEL { return Load(w.upper_power + i); });
    Raise(w.outer, count, 1 / kLightnessPower);
    for (int i = 0; i < count; i += kLanes) {
      const V slope = Load(w.slope + i);
      const V cusp_j = Load(w.cusp_j + i);
      const V cusp_m = Load(w.cusp_m + i);
      const V line_cusp_j = Load(w.line_cusp_j + i);
      const V lower = line_cusp_j * Load(w.lower + i) * cusp_m / (cusp_j - slope * cusp_m);
      const V upper = (peak - line_cusp_j) * Load(w.upper + i) * cusp_m / (peak - cusp_j + slope * cusp_m);
      const V width = cusp_m * Float(kCuspSmoothing);
      const V overlap = Max(1.F - hn::Abs(lower - upper) / width, 0);
      Store(hn::Min(lower, upper) - overlap * overlap * overlap * width * (1.F / 6), w.lower + i);
      const V reach = Load(w.reach + i);
      Store(peak * Load(w.outer + i) * reach / (peak - slope * reach), w.outer + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V m = Load(w.m + i);
      const V boundary = Load(w.lower + i);
      const V outer = Load(w.outer + i);
      const V share = Max(boundary / outer, Float(kUntouchedShare));
      const V threshold = share * boundary;
      const V excess = m - threshold;
      const V room = boundary - threshold;
      const V both = room * (outer - threshold);
      const V pressed = threshold + excess * both / (both + excess * (outer - boundary));
      const Mask has_room = boundary > 0.F;
      const V kept = OrZero(has_room, Select(hn::And(excess > 0.F, share < 1.F), pressed, m));
      Store(kept, w.m + i);
      const V j = Select(has_room, Load(w.line_j + i) + kept * Load(w.slope + i), Load(w.j + i));
      Store(j * Float(1 / kWhiteLightness), w.j + i);
    }
  }

  void Show(Work& w, Pixels& p) const {
    const int count = p.count;
    Raise(w.j, count, 1 / kLightnessPower);
    const Matrix responses = responses_from_opponents_;
    for (int i = 0; i < count; i += kLanes) {
      const V m = Load(w.m + i);
      const Rgb c = responses * Rgb{Load(w.j + i), m * Load(w.cosine + i), m * Load(w.sine + i)};
      StoreRgb(c, p, i);
      Store(Unsaturated(hn::Abs(c.r)), w.lower + i);
      Store(Unsaturated(hn::Abs(c.g)), w.upper + i);
      Store(Unsaturated(hn::Abs(c.b)), w.outer + i);
    }
    for (float* values : {w.lower, w.upper, w.outer}) Raise(values, count, 1 / kConePower);
    const Matrix rgb = rgb_from_cones_;
    const auto peak = Float(model_.peak);
    for (int i = 0; i < count; i += kLanes) {
      const auto cone = [i](const float* size, const Run& sign)
                            HDRGRADE_KERNEL { return hn::CopySignToAbs(Load(size + i), Load(sign, i)); };
      const Rgb c = rgb * Rgb{cone(w.lower, p.r), cone(w.upper, p.g), cone(w.outer, p.b)};
      StoreRgb(Each(c, [peak](V v) HDRGRADE_KERNEL { return OrZero(v > kLeastLight, Min(v, peak)); }), p, i);
    }
  }

  // Darker tones count as the first, which keeps the steps after it clear of denormals. The light that it gives is
  // below the second, and so black.
  static constexpr float kLeastTone = 1e-9F;
  static constexpr float kLeastLight = 1e-15F;

  Model model_;
  Matrix cones_from_rgb_, opponents_from_responses_, responses_from_opponents_, rgb_from_cones_;
  // For each whole degree: the reach and its slope, and the place and the last hue of the slice that it lies in.
  std::array<float, size_t{kDegrees + 1} * kPerDegree> reach_{};
  // For each slice: the cusp's J and M with their slopes; and the upper power, its slope, and the first and last hue.
  std::array<float, size_t{kDegrees + 1} * kPerSlice> cusps_{}, powers_{};
};

}  // namespace

Stage Aces2Stage(const Model& model) {
  return [transform = std::make_shared<const Transform>(model)](Pixels& pixels) { (*transform)(pixels); };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(Aces2Stage);

Stage aces2::TransformStage(const Model& model) { return HWY_DYNAMIC_DISPATCH(Aces2Stage)(model); }

}  // namespace hdrgrade
#endif
