// The steps that carry coverage and glow through a grade that is not linear.
#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Gives the grade each pixel's own colour. It also looks for areas whose light that would spoil.
struct DivideAlpha {
  static constexpr const char* kName = "divide by alpha";
  static constexpr Phase kPhase = Phase::kAlpha;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The glow is always carried this far, so only a step that wants it by itself lists it among its reads.
struct AddGlow {
  static constexpr const char* kName = "add glow";
  static constexpr Phase kPhase = Phase::kAlpha;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const { return setup.carried.Has(kGlow); }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// See ComposeAlpha.
struct RestoreAlpha {
  static constexpr const char* kName = "restore alpha";
  static constexpr Phase kPhase = Phase::kView;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
