// The two steps that work for the screen-space effects, and run before the first of them.
#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Copies the colours into the float frame that the effects change in turn. The stored ones can then be freed.
struct FloatCopy {
  static constexpr const char* kName = "float copy";
  static constexpr const char* kTitle = "screen-space effects: copy the colours";
  static constexpr Phase kPhase = Phase::kScene;
  static constexpr bool kIsHelper = true;

  bool active(const Setup& setup) const;
  Needs needs() const { return {.reach = Reach::kFrame, .bytes_per_pixel = 3 * sizeof(float)}; }
  void Prepare(const Setup& setup, StageList& stages) const {
    setup.picture->Give(setup.picture->Copy({kColor}), stages);
  }
};

// Makes the Screen from the depth and the normals.
struct SurfaceReading {
  static constexpr const char* kName = "surfaces";
  static constexpr const char* kTitle = "screen-space effects: read the surfaces";
  static constexpr Phase kPhase = Phase::kScene;
  static constexpr bool kIsHelper = true;

  bool active(const Setup& setup) const;
  Needs needs(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
