// Fits a correction that comes after a look's own scene corrections.
#pragma once

#include "jobs/match/fit.h"
#include "jobs/match/held_picture.h"

namespace hdrgrade {

class Matcher {
 public:
  // `aim` is in sRGB, from 0 to 1. `input` must outlive the matcher.
  Matcher(const Look& look, HeldPicture& input, const Samples& aim);

  bool by_pixels() const { return by_pixels_; }
  Correction Sliders() const;
  Correction WithCurves(const Correction& sliders) const;
  // In 8-bit codes.
  double DifferenceWith(const Correction& correction) const;
  // Some of the input's colours, in sRGB. They are always those of the same places.
  std::vector<Sample> ColorsWith(const Correction& correction) const;
  // Adds to the look's exposure.
  void Brighten(double stops);

 private:
  MatchProblem ProblemFor(size_t samples, const Aim& aim) const;

  HeldPicture& input_;
  Look look_;
  ColorSpace working_;
  StageList to_display_;
  Samples light_;
  double rough_stops_ = 0;
  bool by_pixels_ = false;
  Places places_;
  std::shared_ptr<const Aim> fitted_aim_, compared_aim_;  // A distribution serves as both.
};

}  // namespace hdrgrade
