#pragma once

#include "stage/geometry_settings.h"
#include "stage/operator.h"

namespace hdrgrade {

// Only holds the settings, which other operators follow.
struct Geometry : GeometrySettings {
  static constexpr const char* kName = "geometry";
  static constexpr Phase kPhase = Phase::kScene;

  bool active() const { return false; }
  Needs needs() const { return {}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& /*setup*/, StageList& /*stages*/) const {}
};

}  // namespace hdrgrade
