// The stages of a look's operators, put in order.
#pragma once

#include "pipeline/look.h"

namespace hdrgrade {

enum class Scope {
  kEveryRun,    // All that need no more than the run itself.
  kColorAlone,  // Only those that a LUT could stand in for. These can be run on lone colours.
};

// From stored values through the phases up to `last`, which must come before kOptics.
StageList SceneChain(const Look& look, const FrameContext& frame, Phase last, Scope scope = Scope::kEveryRun,
                     std::vector<std::string>* warnings = nullptr);

// From exposed light to the output's values.
StageList GradeChain(const Look& look, const FrameContext& frame, const OutputSpec& output, Scope scope);

// Adds one phase's stages.
void AddPhase(const Look& look, Phase phase, const Setup& setup, Scope scope, StageList& stages);

// Half an 8-bit sRGB code inside the least and the most that a grade by colour alone gives for grey.
ClipLevels ClipLevelsOf(const StageList& grade, bool tone_maps, const OutputSpec& output);

// The brightest that the look shows any grey in an HDR space.
double PeakNitsOf(const Look& look, ColorSpace space);

}  // namespace hdrgrade
