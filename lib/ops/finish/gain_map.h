// The gain that gives back what a tone curve took from the highlights, for an output with a gain map.
#pragma once

#include "stage/operator.h"

namespace hdrgrade {

struct GainMap {
  static constexpr const char* kName = "gain map";
  static constexpr Phase kPhase = Phase::kColor;
  static constexpr bool kIsHelper = true;

  bool active() const { return true; }
  Needs needs() const { return {.reach = Reach::kPixel, .writes = {kGain}}; }
  bool Applies(const Setup& setup) const { return setup.output.gain_map_peak.has_value(); }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The luminance that weighs the gain in a picture that is resized.
inline constexpr Channel kGainWeight{"gain weight"};

// Adds the stage that fills kGain from the colours that `stages` leave. `to_light` goes on from there to
// the light that is shown, in `shown`, and can be run on lone colours.
//
// With t(x) the luminance that a grey x is shown at, up to 1, and x a pixel's largest channel:
//   r = max(x t(0.18) / (0.18 t(x)), 1), or 1 if x <= 0.18 or t is 0
//   gain = peak - (peak - 1) exp(-(r - 1) / (peak - 1))
// It is read from a table, and is within 0.3% of that.
void AddGain(const StageList& to_light, const Primaries& shown, double peak, StageList& stages);

// Around a resize of light in `shown`. The first fills kGainWeight, and multiplies the gain by it.
Stage WeighGainStage(const Primaries& shown);
Stage UnweighGainStage(double peak);

}  // namespace hdrgrade
