#pragma once

#include "ops/finish/background.h"
#include "stage/operator.h"

namespace hdrgrade {

// Film grain, with Unity's response to brightness and the noise of GrainPattern. The background and a display plate get
// none.
struct Grain {
  static constexpr const char* kName = "grain";
  static constexpr Phase kPhase = Phase::kSized;

  bool enabled = true;
  double intensity = 0;
  double size = 1;
  double response = 0.8;

  bool active() const { return enabled && intensity > 0; }
  Needs needs(const Setup& setup) const;
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
