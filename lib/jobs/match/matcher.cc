#include "jobs/match/matcher.h"

#include <cmath>

#include "ops/color/corrections.h"
#include "ops/finish/background.h"
#include "ops/scene/exposure.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"
#include "pipeline/plan.h"

namespace hdrgrade {
namespace {

constexpr size_t kSamplesFitted = 6000;
constexpr size_t kSamplesCompared = 60000;
constexpr double kStiffnessByPixels = 0.3;
constexpr double kStiffnessByDistribution = 8;

// The look as far as the end of its scene corrections, where the match goes.
Look UpToTheMatch(Look look) {
  look.get<Tonemap>().enabled = look.get<Lut>().enabled = false;
  look.get<Background>() = {};
  std::erase_if(look.get<Corrections>().entries,
                [](const Correction& entry) { return entry.place != Correction::Place::kScene; });
  return look;
}

StageList AfterTheMatch(const Look& look, const FrameContext& frame) {
  StageList stages = ColorChain(look, frame, {.color_space = NamedColorSpace("srgb")}, Phase::kDisplay);
  stages.Add(ClampStage(0, 1));
  return stages;
}

// The stops that give the light the same median brightness on the display as the aim.
double ExposureByMedian(const std::vector<Sample>& light, const StageList& to_display, const std::vector<Sample>& aim) {
  const auto median = [](std::vector<Sample> colors) {
    const auto middle = colors.begin() + Int(colors.size() / 2);
    std::ranges::nth_element(colors, middle, {}, RoughLuma<Sample>);
    return Vec3{(*middle)[0], (*middle)[1], (*middle)[2]};
  };
  const double wanted = std::clamp(RoughLuma(median(aim)), 0.02, 0.95);
  const Vec3 own = median(light);
  Range stops{-30, 30};
  for (int round = 0; round < 16; ++round) {
    const double middle = (stops.min + stops.max) / 2;
    (RoughLuma(to_display(Scaling(std::exp2(middle)) * own)) < wanted ? stops.min : stops.max) = middle;
  }
  return stops.min;
}

}  // namespace

Matcher::Matcher(const Look& look, HeldPicture& input, const Samples& aim)
    : input_(input),
      look_(look),
      working_(NamedColorSpace(look_.working_space)),
      to_display_(AfterTheMatch(look_, input.context())),
      light_(input.Under(UpToTheMatch(look_), working_)) {
  RequireDetail(light_, "the input under this look");
  rough_stops_ =
      ExposureByMedian(ColorsAt(UsablePlaces(light_), light_), to_display_, ColorsAt(UsablePlaces(aim), aim));
  StageList roughly;
  roughly.AddMatrix(Scaling(std::exp2(rough_stops_)));
  roughly.Append(to_display_);
  Samples shown = light_;
  shown.colors = Through(roughly, light_.colors);
  by_pixels_ = ShowTheSame(shown, aim);
  places_ = UsablePlaces(light_, by_pixels_ ? &aim : nullptr);
  if (by_pixels_) {
    fitted_aim_ = NewPixelAim(ColorsAt(places_, aim, kSamplesFitted));
    compared_aim_ = NewPixelAim(ColorsAt(places_, aim, kSamplesCompared));
  } else {
    fitted_aim_ = compared_aim_ = NewDistributionAim(ColorsAt(UsablePlaces(aim), aim, kSamplesCompared));
  }
}

MatchProblem Matcher::ProblemFor(size_t samples, const Aim& aim) const {
  return {ColorsAt(places_, light_, samples), working_.primaries, to_display_, aim,
          by_pixels_ ? kStiffnessByPixels : kStiffnessByDistribution};
}

Correction Matcher::Sliders() const { return FitSliders(ProblemFor(kSamplesFitted, *fitted_aim_), rough_stops_); }

Correction Matcher::WithCurves(const Correction& sliders) const {
  return FitCurves(ProblemFor(kSamplesFitted, *fitted_aim_), sliders);
}

double Matcher::DifferenceWith(const Correction& correction) const {
  return compared_aim_->MeanDifference(ProblemFor(kSamplesCompared, *compared_aim_).ResultOf(correction));
}

std::vector<Sample> Matcher::ColorsWith(const Correction& correction) const {
  return ProblemFor(kSamplesFitted, *fitted_aim_).ResultOf(correction);
}

// Bloom and local exposure are not linear, so the light must be made again.
void Matcher::Brighten(double stops) {
  look_.get<Exposure>().compensation += stops;
  light_ = input_.Under(UpToTheMatch(look_), working_);
}

}  // namespace hdrgrade
