#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// What shows through a picture that is flattened. It is added last, as display light, so that white stays white.
struct Background {
  static constexpr const char* kName = "background";
  static constexpr const char* kTitle = "display plate: background";
  static constexpr Phase kPhase = Phase::kPlate;

  Color color;

  bool active() const { return color.linear != Vec3{}; }
  Needs needs(const Setup& setup) const;
  bool Applies(const Setup& setup) const { return LightIn(setup).has_value(); }
  // In the output's primaries.
  Vec3 LightOf(const Setup& setup) const;
  // That, as it is added to a wholly uncovered pixel. Not set if no picture is flattened, or a plate covers it.
  std::optional<Vec3> LightIn(const Setup& setup) const;
  // Whether what shows through differs from pixel to pixel, by a display plate or by shadows.
  static bool Varies(const Setup& setup);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
