// The ACES 2.0 output transform, as a tone map.
#pragma once

#include <optional>
#include <string>

#include "params/fields.h"
#include "stage/stage.h"

namespace hdrgrade {

struct Aces2 {
  enum class Gamut { kAuto, kRec709, kP3D65, kRec2020 };

  // What is made once for all frames. Without an output it is for sRGB or linear.
  struct Tables {
    std::optional<ColorSpace> output;
    Stage transform;
  };

  std::optional<double> peak_nits;
  Gamut gamut = Gamut::kAuto;

  void Describe(FieldTable& table);
  Tables TablesFor(const std::optional<ColorSpace>& output) const;
  // The result is not clipped to the working space. In it, 1 is an HDR output's white_nits, and else 100 nits.
  void AddStages(const Tables& tables, const Primaries& working, StageList& stages) const;
  // Why an output with this transfer cannot show the result; else empty.
  std::string WarningAbout(const Tables& tables, const Transfer& transfer, bool is_integer) const;

  double ChosenPeakNits(const std::optional<ColorSpace>& output) const;
  Primaries ChosenGamut(const std::optional<ColorSpace>& output) const;
};

}  // namespace hdrgrade
