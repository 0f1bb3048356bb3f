#pragma once

#include "ops/scene/screen/effect.h"

namespace hdrgrade {

// Darkens where nearby surfaces hide the surroundings.
struct AmbientOcclusion : ShadingEffect {
  static constexpr const char* kName = "ambient_occlusion";
  static constexpr const char* kTitle = "screen-space effects: ambient occlusion";
  static constexpr Phase kPhase = Phase::kScene;

  double radius = 0.5;
  double thickness = 0.3;

  bool operator==(const AmbientOcclusion&) const = default;
  void Show(const Parameters& /*look*/, std::string_view view) { shown = view == kName; }
  Needs needs(const Setup& setup) const { return NeedsWithLight(kName, setup); }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
