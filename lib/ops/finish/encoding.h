// From graded light to the values that an output stores.
#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Adds the stages from what `stages` leave to `target`, and notes that they now leave that.
void ChangeEncoding(const Setup& setup, const ColorSpace& target, StageList& stages);

struct Encoding {
  static constexpr const char* kName = "encode";
  static constexpr Phase kPhase = Phase::kEncode;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  void Prepare(const Setup& setup, StageList& stages) const { ChangeEncoding(setup, setup.output.color_space, stages); }
};

// For floats that are stored without a sign.
struct DropNegatives {
  static constexpr const char* kName = "drop negatives";
  static constexpr Phase kPhase = Phase::kFinish;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const { return setup.output.drops_negatives; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
