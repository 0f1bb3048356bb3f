#pragma once

#include <optional>

#include "color/matrix.h"
#include "params/measurement_set.h"

namespace hdrgrade {

// What has been measured in one frame. One that was taken has no value if nothing had weight.
struct Measurements {
  MeasurementSet taken = {};
  std::optional<double> metered_ev100 = std::nullopt;
  std::optional<double> highlight_ev100 = std::nullopt;
  std::optional<Vec3> illuminant = std::nullopt;  // In linear Rec.709, with luminance 1.
  bool illuminant_is_uncertain = false;

  // Takes over those of the `wanted` that this lacks.
  void FillFrom(const Measurements& other, MeasurementSet wanted = MeasurementSet::All()) {
    const MeasurementSet added = (other.taken & wanted) - taken;
    taken = taken | added;
    if (added.Has(Measurement::kMetered)) metered_ev100 = other.metered_ev100;
    if (added.Has(Measurement::kHighlight)) highlight_ev100 = other.highlight_ev100;
    if (!added.Has(Measurement::kIlluminant)) return;
    illuminant = other.illuminant;
    illuminant_is_uncertain = other.illuminant_is_uncertain;
  }
};

}  // namespace hdrgrade
