#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Counts the clipped and the crushed pixels of the grade, which `stages` must hold. A plate is no part of the figures.
struct ClippingCount {
  static constexpr const char* kName = "count clipping";
  static constexpr Phase kPhase = Phase::kCount;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
