// Finds the correction that takes some colours nearest to an aim.
#pragma once

#include "jobs/match/aim.h"
#include "ops/color/corrections.h"

namespace hdrgrade {

struct MatchProblem {
  std::vector<Sample> light;  // As it reaches the correction.
  Primaries working;
  StageList to_display;  // From the correction's result to sRGB values from 0 to 1.
  const Aim& aim;
  double stiffness;  // How much a bend in a curve counts against it. The less the aim can be trusted, the more.

  std::vector<Sample> ResultOf(const Correction& correction) const;
};

// Exposure, white balance and saturation, from an exposure that is about right.
Correction FitSliders(const MatchProblem& problem, double exposure);
// Keeps the exposure and the white balance, adds rising curves, and fits the saturation again with them.
Correction FitCurves(const MatchProblem& problem, const Correction& sliders);

}  // namespace hdrgrade
