#pragma once

#include <memory>
#include <string>

#include "ops/tone/aces.h"
#include "ops/tone/aces2.h"
#include "ops/tone/agx.h"
#include "ops/tone/filmic.h"
#include "ops/tone/gran_turismo.h"
#include "ops/tone/ocio.h"
#include "stage/operator.h"

namespace hdrgrade {

// Scene-linear in, display-linear out, both in the working space. Results lie in [0, 1], or [0, peak].
// ACES 2 has a gamut of its own, and OpenColorIO alone goes on to its display's encoding.
struct Tonemap {
  static constexpr const char* kName = "tonemap";
  static constexpr const char* kTitle = "tone map";
  static constexpr Phase kPhase = Phase::kDisplay;
  enum class Operator {
    kGranTurismo,
    kFilmic,
    kAces,
    kAces2,
    kNeutral,
    kAgx,
    kAgxBlender,
    kPbrNeutral,
    kHable,
    kReinhard,
    kOcio,
    kNone
  };

  // Only the chosen operator's.
  struct Files {
    Aces2::Tables aces2;
    std::shared_ptr<const OcioTransform> ocio;
  };

  bool enabled = true;
  Operator op = Operator::kGranTurismo;
  GranTurismo gran_turismo;
  Filmic filmic;
  int aces_fit = kFirstAcesFit;
  Aces2 aces2;
  AgxLook agx_look = AgxLook::kNone;
  double reinhard_white = 4;
  OcioView ocio;

  // In the order of Operator.
  static std::vector<std::string> OperatorNames();
  Operator chosen() const { return enabled ? op : Operator::kNone; }

  bool active() const { return chosen() != Operator::kNone; }
  Needs needs() const;
  // Not if a LUT takes its place, which then prepares it.
  bool Applies(const Setup& setup) const;
  void Describe(FieldTable& table);
  // Throws a usage error for a bad OpenColorIO config.
  Files Load(const Loader& loader) const;
  void ChooseDisplay(const Parameters& look, Display& display) const;
  void AddSources(const Parameters& look, const std::string& input, Sources& sources) const;
  void Warn(const Parameters& look, const Review& review) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The OpenColorIO view, unless there is none or a LUT takes all of its place.
const OcioTransform* OcioInUse(const Parameters& look);

}  // namespace hdrgrade
