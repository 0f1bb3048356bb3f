#pragma once

#include <memory>
#include <optional>
#include <string>

#include "stage/operator.h"

namespace hdrgrade {

// A look from a file, after the tone map or in its place.
struct Lut {
  static constexpr const char* kName = "lut";
  static constexpr Phase kPhase = Phase::kDisplay;
  static constexpr const char* kAcesCct = "acescct";
  enum class Input { kEncoded, kLog, kLinear };

  bool enabled = true;
  std::string path;
  double strength = 1;
  Input input = Input::kEncoded;
  std::string log = kAcesCct;
  std::string color_space = kAuto;
  std::string id;
  StripGreen strip_green = StripGreen::kAuto;

  // Once loaded. Without a space, it works in that of the OpenColorIO display before it, or else in sRGB.
  StageList lookup;
  std::optional<ColorSpace> space;
  std::string warning;  // Why it may not be the look that was meant.

  bool replaces_tonemap() const { return active() && input != Input::kEncoded; }
  bool hides_tonemap() const { return replaces_tonemap() && strength == 1; }

  bool active() const { return enabled && !path.empty() && strength > 0; }
  Needs needs() const { return {.tone_maps = true, .encodes = true}; }
  void Describe(FieldTable& table);
  void Load(const Loader& loader);
  // Only one that takes the encoded picture.
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The same LUT, if it takes scene light. It comes earlier.
struct LutAsTonemap {
  static constexpr const char* kName = "lut as tonemap";
  static constexpr Phase kPhase = Phase::kDisplay;

  Lut lut;

  void Follow(const Lut& loaded) { lut = loaded; }
  bool active() const { return lut.replaces_tonemap(); }
  Needs needs() const { return lut.needs(); }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
