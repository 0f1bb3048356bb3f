#pragma once

#include "ops/scene/screen/effect.h"

namespace hdrgrade {

// Spreads the light under a surface, by Burley's profile (Christensen and Burley 2015).
struct Subsurface : ScreenEffect {
  static constexpr const char* kName = "subsurface";
  static constexpr const char* kTitle = "screen-space effects: subsurface";
  static constexpr Phase kPhase = Phase::kScene;

  Vec3 radius{0.012, 0.005, 0.003};

  bool operator==(const Subsurface&) const = default;
  void Show(const Parameters& /*look*/, std::string_view view) { shown = view == kName; }
  Needs needs(const Setup& setup) const { return NeedsWithAlbedo(kName, setup); }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
