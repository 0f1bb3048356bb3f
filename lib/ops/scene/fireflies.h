#pragma once

#include <optional>

#include "stage/operator.h"

namespace hdrgrade {

// Dims a pixel to the second brightest of its eight neighbours, if it is far brighter than that. So lone pixels and
// pairs go, and a lamp of 2 x 2 or a thin line stays. It works on all that is stored, overscan included.
struct Fireflies {
  static constexpr const char* kName = "fireflies";
  static constexpr Phase kPhase = Phase::kScene;

  bool enabled = true;
  std::optional<double> threshold;
  double floor = 1;

  bool operator==(const Fireflies&) const = default;

  bool active() const { return enabled && threshold; }
  Needs needs() const { return {.reach = Reach::kFrame}; }
  void Describe(FieldTable& table);
  // Counts them under kName.
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
