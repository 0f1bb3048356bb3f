#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// The ASC CDL's slope, offset and power, then contrast about middle grey, then saturation.
struct Adjust {
  static constexpr const char* kName = "adjust";
  static constexpr const char* kTitle = "colour: adjust";
  static constexpr Phase kPhase = Phase::kColor;

  bool enabled = true;
  Vec3 slope{1, 1, 1};
  Vec3 offset{0, 0, 0};
  Vec3 power{1, 1, 1};
  double contrast = 1;
  double saturation = 1;

  bool active() const;
  Needs needs() const { return {}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
