// The ACES 2.0 output transform, as a tone map.
#pragma once

#include <optional>
#include <string>

#include "params/fields.h"
#include "stage/stage.h"

namespace hdrgrade {

struct Aces2 {
  enum class Gamut { kAuto, kRec709, kP3D65, kRec2020 };

  std::optional<double> peak_nits;
  Gamut gamut = Gamut::kAuto;

  // Set by Load.
  std::optional<ColorSpace> output;
  Stage transform;

  void Describe(FieldTable& table);
  // Makes the tables for an output in this space. Without one it is sRGB or linear.
  void Load(const std::optional<ColorSpace>& declared_output);
  // The result is not clipped to the working space. In it, 1 is an HDR output's white_nits, and else 100 nits.
  void AddStages(const Primaries& working, StageList& stages) const;
  // Why an output with this transfer cannot show the result; else empty.
  std::string WarningAbout(const Transfer& transfer, bool is_integer) const;

  double ChosenPeakNits() const;
  Primaries ChosenGamut() const;
};

}  // namespace hdrgrade
