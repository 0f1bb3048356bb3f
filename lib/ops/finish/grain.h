#pragma once

#include "ops/finish/background.h"
#include "stage/operator.h"

namespace hdrgrade {

// Film grain, with Unity's response to brightness and the noise of GrainPattern. The background gets none.
struct Grain {
  static constexpr const char* kName = "grain";
  static constexpr Phase kPhase = Phase::kSized;

  bool enabled = true;
  double intensity = 0;
  double size = 1;
  double response = 0.8;

  bool active() const { return enabled && intensity > 0; }
  Needs needs() const { return {.reach = Reach::kPixel, .settings = {typeid(Background)}}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
