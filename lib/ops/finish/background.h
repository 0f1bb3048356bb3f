#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// What shows through a picture that is flattened. It is added last, as display light, so that white stays white.
struct Background {
  static constexpr const char* kName = "background";
  static constexpr Phase kPhase = Phase::kDisplay;

  Color color;

  bool active() const { return color.linear != Vec3{}; }
  Needs needs() const { return {.position = true, .adds_background = true}; }
  // What is added to a wholly uncovered pixel, in the output's primaries. Not set if no picture is flattened.
  std::optional<Vec3> LightIn(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
