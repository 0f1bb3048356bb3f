#pragma once

#include "ops/finish/views.h"

namespace hdrgrade {

// How much each pixel counts for the light meter.
struct MeterWeightsView : NamedView<MeterWeightsView> {
  static constexpr const char* kName = "view: meter weights";
  static constexpr std::array kViews = {"meter_weights"};

  Needs needs() const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
