#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// What joins the four colour curves in one step.
struct HueAndSaturation {
  Vec3 luminance;        // The weights of what is preserved.
  Vec3 curve_luminance;  // Those of lum_vs_sat's axis.
  double hue_shift = 0;  // In degrees.
  double saturation = 1;
};

// Unity's eight grading curves: four on hue and saturation, then four on the channels.
struct Curves {
  static constexpr const char* kName = "curves";
  static constexpr const char* kTitle = "colour: curves";
  static constexpr Phase kPhase = Phase::kColor;
  enum class Domain { kLinear, kLog, kCompressed };
  enum class Preserve { kLuminance, kValue };

  bool enabled = true;
  CurveKeys master, red, green, blue;
  CurveKeys hue_vs_hue, hue_vs_sat, sat_vs_sat, lum_vs_sat;
  Domain domain = Domain::kLinear;
  Preserve preserve = Preserve::kLuminance;

  bool has_color_curves() const {
    return !hue_vs_hue.empty() || !hue_vs_sat.empty() || !sat_vs_sat.empty() || !lum_vs_sat.empty();
  }
  bool has_channel_curves() const { return !master.empty() || !red.empty() || !green.empty() || !blue.empty(); }

  bool active() const { return enabled && (has_color_curves() || has_channel_curves()); }
  Needs needs() const { return {}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
  void AddStages(const HueAndSaturation& step, StageList& stages) const;
};

}  // namespace hdrgrade
