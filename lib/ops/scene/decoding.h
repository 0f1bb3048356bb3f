#pragma once

#include "ops/finish/stored_light.h"
#include "stage/operator.h"

namespace hdrgrade {

// From stored values to premultiplied light in the working space.
struct Decoding {
  static constexpr const char* kName = "to the working space";
  static constexpr Phase kPhase = Phase::kScene;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  void Prepare(const Setup& setup, StageList& stages) const {
    stages.Append(LightFromStored(setup.frame.input, setup.working));
  }
};

}  // namespace hdrgrade
