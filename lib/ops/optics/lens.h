#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Unity's lens distortion and chromatic aberration. Each pixel shows the picture and its glow at another place.
struct Lens {
  static constexpr const char* kName = "lens";
  static constexpr Phase kPhase = Phase::kLens;

  bool enabled = true;
  double chromatic_aberration = 0;
  double distortion = 0;
  Pair axes{1, 1};
  Pair center{0.5, 0.5};
  double scale = 1;

  bool operator==(const Lens&) const = default;
  bool distorts() const { return enabled && distortion != 0 && axes != Pair{0, 0}; }
  bool active() const { return distorts() || (enabled && chromatic_aberration > 0); }
  Needs needs() const {
    constexpr uint64_t kMostPlanes = 7;  // Colour, alpha and glow.
    return {.reach = Reach::kMoves, .writes = {kAlpha}, .fills = true, .bytes_per_pixel = kMostPlanes * sizeof(float)};
  }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
