#include "ops/finish/gain_map.h"

#include <cmath>

#include "ops/finish/route.h"
#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/gain_map.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// The table starts at middle grey.
Stage GainStage(const Mat3& matrix, const std::vector<float>& table, int entries_per_stop) {
  return [table, matrix = Matrix(Scaling(1 / kMiddleGrey) * matrix), per_stop = Float(entries_per_stop),
          last = Float(table.size() - 2)](Pixels& p) HWY_ATTR {
    Run& gains = p.Plane(kGain);
    for (int i = 0; i < p.count; i += kLanes) {
      const V place = Min(Log2(Max(Largest(matrix * LoadRgb(p, i)), 1)) * per_stop, last);
      const VInt entry = Truncated(place);
      Store(Mix(Gather(table.data(), entry), Gather(table.data() + 1, entry), place - ToFloat(entry)), gains, i);
    }
  };
}

Stage WeighGainStage(const Primaries& shown) {
  return [weights = Triple(LuminanceWeights(shown))](Pixels& p) HWY_ATTR {
    Run& gains = p.Plane(kGain);
    Run& luminances = p.Plane(kGainWeight);
    for (int i = 0; i < p.count; i += kLanes) {
      const V luminance = Dot(weights, LoadRgb(p, i));
      Store(luminance, luminances, i);
      Store(luminance * Load(gains, i), gains, i);
    }
  };
}

Stage UnweighGainStage(double peak) {
  return [peak = Float(peak)](Pixels& p) HWY_ATTR {
    Run& gains = p.Plane(kGain);
    const Run& luminances = p.Plane(kGainWeight);
    for (int i = 0; i < p.count; i += kLanes) {
      const V luminance = Load(luminances, i);
      const V gain = Clamp(Load(gains, i) / Max(luminance, kLeastAlpha), 1, peak);
      Store(Select(luminance > kLeastAlpha, gain, Splat(1)), gains, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(GainStage);
HWY_EXPORT(WeighGainStage);
HWY_EXPORT(UnweighGainStage);

void AddGain(const StageList& to_light, const Primaries& shown, double peak, StageList& stages) {
  constexpr int kEntriesPerStop = 64;
  constexpr int kStops = 42;  // From middle grey to about kMaxValue.
  static_assert(kStops * kEntriesPerStop % kRunPixels == 0);
  const auto grey_at = [](int entry) { return kMiddleGrey * std::exp2(Double(entry) / kEntriesPerStop); };
  const Vec3 weights = LuminanceWeights(shown);
  std::vector<float> table;
  double slope = 0;
  Pixels greys;
  greys.count = kRunPixels;
  for (int first = 0; first < kStops * kEntriesPerStop; first += kRunPixels) {
    for (int i = 0; i < kRunPixels; ++i) greys.r[i] = greys.g[i] = greys.b[i] = Float(grey_at(first + i));
    to_light(greys);
    for (int i = 0; i < kRunPixels; ++i) {
      const double light = std::min(Dot(weights, {greys.r[i], greys.g[i], greys.b[i]}), 1.0);
      if (table.empty()) slope = light / kMiddleGrey;
      const double taken = light > 0 ? std::max(grey_at(first + i) * slope / light, 1.0) : 1;
      table.push_back(Float(peak - (peak - 1) * std::exp(-(taken - 1) / (peak - 1))));
    }
  }
  stages.AddReadOnly(
      [&](const Mat3& matrix) { return HWY_DYNAMIC_DISPATCH(GainStage)(matrix, table, kEntriesPerStop); });
}

void GainMap::Prepare(const Setup& setup, StageList& stages) const {
  StageList to_light = setup.route->to_display;
  AddDecoding(setup.output.color_space.transfer, to_light);
  AddGain(to_light, setup.output.color_space.primaries, setup.output.gain_map_peak.value_or(1), stages);
}

Stage WeighGainStage(const Primaries& shown) { return HWY_DYNAMIC_DISPATCH(WeighGainStage)(shown); }
Stage UnweighGainStage(double peak) { return HWY_DYNAMIC_DISPATCH(UnweighGainStage)(peak); }

}  // namespace hdrgrade
#endif
