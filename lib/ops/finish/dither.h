#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Adds noise of just under half a code either way, so that rounding keeps the mean and exact codes stay as they are.
// The noise is Roberts's R2 sequence over the pixel's position, which has little energy at low frequencies.
struct Dither {
  static constexpr const char* kName = "dither";
  static constexpr Phase kPhase = Phase::kFinish;

  bool enabled = false;

  bool active() const { return enabled; }
  Needs needs() const { return {.reach = Reach::kPixel}; }
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
