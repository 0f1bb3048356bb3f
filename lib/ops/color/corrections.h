#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ops/color/color_tools.h"
#include "ops/color/curves.h"
#include "stage/operator.h"

namespace hdrgrade {

// A colourist's tools, in the order in which they apply. Light in the working space goes in and comes out.
struct Correction {
  enum class Place { kScene, kDisplay };
  enum class Space { kWorking, kAces };

  std::string name;
  bool enabled = true;
  double strength = 1;
  std::string matte;
  Place place = Place::kScene;
  Space space = Space::kWorking;

  double exposure = 0;
  std::optional<double> clip;
  double temperature = 0;
  double tint = 0;
  double contrast = 1;
  Color color_filter = Color::Grey(1);
  SplitToning split_toning;
  Mat3 channel_mixer;
  ToneRanges ranges;
  LiftGammaGain wheels;
  double hue_shift = 0;
  double saturation = 1;
  Curves curves;

  // Whether the colour filter or a tool after it is on.
  bool drops_negatives() const;
  bool acts_at(Place where) const;
  void Describe(FieldTable& table);
  void AddStages(const Primaries& working, StageList& stages) const;
};

// The whole list, of which this runs the entries that come before the tone map.
struct Corrections {
  static constexpr const char* kName = "corrections";
  static constexpr const char* kTitle = "colour: corrections";
  static constexpr Phase kPhase = Phase::kColor;

  std::vector<Correction> entries;

  bool active() const;
  Needs needs(const Setup& setup) const;
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The others. They follow whatever stands in the tone map's place, on its decoded result.
struct DisplayCorrections {
  static constexpr const char* kName = "display corrections";
  static constexpr const char* kTitle = "colour: display corrections";
  static constexpr Phase kPhase = Phase::kDisplay;

  bool active(const Setup& setup) const;
  Needs needs(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
