#pragma once

#include <memory>
#include <optional>
#include <string>

#include "stage/operator.h"

namespace hdrgrade {

// A look from a file, after the tone map or in its place.
struct Lut {
  static constexpr const char* kName = "lut";
  static constexpr const char* kTitle = "LUT";
  static constexpr Phase kPhase = Phase::kDisplay;
  static constexpr const char* kAcesCct = "acescct";
  enum class Input { kEncoded, kLog, kLinear };

  struct Files {
    StageList lookup;
    // Without one, it works in that of the OpenColorIO display before it, or else in sRGB.
    std::optional<ColorSpace> space;
    std::string warning;  // Why it may not be the look that was meant.
  };

  bool enabled = true;
  std::string path;
  double strength = 1;
  Input input = Input::kEncoded;
  std::string log = kAcesCct;
  std::string color_space = kAuto;
  std::string id;
  StripGreen strip_green = StripGreen::kAuto;

  bool replaces_tonemap() const { return active() && input != Input::kEncoded; }
  bool hides_tonemap() const { return replaces_tonemap() && strength == 1; }

  bool active() const { return enabled && !path.empty() && strength > 0; }
  Needs needs() const { return {.result = Result::kPicture}; }
  // Only one that takes the encoded picture.
  bool Applies(const Setup& /*setup*/) const { return !replaces_tonemap(); }
  void Describe(FieldTable& table);
  Files Load(const Loader& loader) const;
  void Warn(const Parameters& look, const Review& review) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The same LUT, if it takes scene light. It comes earlier.
struct LutAsTonemap {
  static constexpr const char* kName = "tone map: LUT";
  static constexpr Phase kPhase = Phase::kDisplay;

  bool active(const Setup& setup) const { return setup.get<Lut>().replaces_tonemap(); }
  Needs needs() const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
