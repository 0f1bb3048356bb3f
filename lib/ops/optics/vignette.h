#pragma once

#include "ops/optics/lens.h"
#include "stage/operator.h"

namespace hdrgrade {

// Unity's classic vignette. It is distorted with the picture.
struct Vignette {
  static constexpr const char* kName = "vignette";
  static constexpr Phase kPhase = Phase::kColor;

  bool enabled = true;
  double intensity = 0;
  double smoothness = 0.2;
  Pair center{0.5, 0.5};
  Color color;
  bool rounded = false;

  bool active() const { return enabled && intensity > 0; }
  Needs needs() const { return {.reach = Reach::kPixel, .settings = {typeid(Lens)}}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
