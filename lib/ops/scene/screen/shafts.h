#pragma once

#include "ops/scene/screen/effect.h"

namespace hdrgrade {

struct Air;

// The sun's shadows in the fog.
struct Shafts : ScreenEffect {
  static constexpr const char* kName = "fog.shafts";
  static constexpr const char* kView = "shafts";

  double thickness = 0.5;

  bool operator==(const Shafts&) const = default;
  void Describe(FieldTable& table);
  // What to multiply the fog's own light by, in each pixel of the display window. Only the view adds a stage.
  std::shared_ptr<const Plane> Prepare(const Air& air, const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
