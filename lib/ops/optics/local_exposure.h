#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// The colours as the exposure left them, whatever the steps of Phase::kOptics have done since.
inline constexpr Channel kExposed{"exposed", 3, Channel::Content::kLight, false};

struct ExposedCopy {
  static constexpr const char* kName = "keep the exposed light";
  static constexpr Phase kPhase = Phase::kOptics;
  static constexpr bool kIsHelper = true;

  bool active(const Setup& setup) const { return setup.read_later.Has(kExposed); }
  Needs needs() const { return {.reach = Reach::kPixel, .writes = {kExposed}}; }
  void Prepare(const Setup& /*setup*/, StageList& stages) const {
    stages.Add([](Pixels& pixels) { pixels.CopyColorTo(kExposed); });
  }
};

// Exposure that varies over the frame, from a bilateral grid (Chen, Paris and Durand 2007) of its luminance in stops.
struct LocalExposure {
  static constexpr const char* kName = "local_exposure";
  static constexpr const char* kTitle = "local exposure";
  static constexpr Phase kPhase = Phase::kOptics;

  bool enabled = true;
  double shadows = 0;
  double highlights = 0;
  double radius = 0.04;
  double limit = 4;

  bool operator==(const LocalExposure&) const = default;
  bool active() const { return enabled && (shadows > 0 || highlights > 0) && limit > 0; }
  Needs needs() const;
  void Describe(FieldTable& table);
  // Scales the picture, and not its glow.
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
