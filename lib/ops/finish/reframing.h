// The steps that give a picture its place in the output. See PlacedPicture.
#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Turns the output's values into what can be filtered. The sink of reframing_sink.h then crops and resizes that.
struct Resize {
  static constexpr const char* kName = "resize or crop";
  static constexpr Phase kPhase = Phase::kResize;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Fills what the picture leaves of the output: with the background, or with nothing if the output has alpha.
struct Pad {
  static constexpr const char* kName = "pad";
  static constexpr Phase kPhase = Phase::kPad;

  bool active() const { return true; }
  Needs needs() const;
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Turns a resized picture into the output's values again.
struct Reencoding {
  static constexpr const char* kName = "encode";
  static constexpr Phase kPhase = Phase::kPad;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
