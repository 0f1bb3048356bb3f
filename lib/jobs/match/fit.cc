#include "jobs/match/fit.h"

#include <cmath>

#include "jobs/match/least_squares.h"
#include "ops/color/curves.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

double RoundedTo(double value, double parts) { return std::round(value * parts) / parts; }

// The unknowns are in stops, or as near to that as they can be.
Numbers Fitted(const MatchProblem& problem, const Numbers& start, int rounds,
               const std::function<Correction(const Numbers&)>& correction_of, const ResidualFunction& penalties) {
  const auto around = [&](const Numbers& here) -> ResidualFunction {
    return [&, residuals_of = problem.aim.Around(problem.ResultOf(correction_of(here)))](const Numbers& unknowns) {
      Numbers residuals = residuals_of(problem.ResultOf(correction_of(unknowns)));
      const Numbers more = penalties(unknowns);
      residuals.insert(residuals.end(), more.begin(), more.end());
      return residuals;
    };
  };
  return Minimised(start, around, rounds);
}

double SaturationOf(double unknown) { return std::clamp(1 + unknown, 0.0, 4.0); }

// Three curves with their keys at the same places. Each unknown is how far a key lies above the diagonal.
class CurveShape {
 public:
  // `seen` are the ends of the values in the picture, on the curves' axis.
  explicit CurveShape(Range seen) : sees_black_(seen.min < kAcesCctBlack + 1 / kStopsInAcesCct) {
    constexpr double kKeyStops = 1;
    constexpr int kMostSteps = 11;
    constexpr double kLeastGap = 0.5 / kStopsInAcesCct;
    constexpr double kMargin = 2 / kStopsInAcesCct;
    const double low = std::clamp(seen.min, kAcesCctBlack + kLeastGap, 1 - 3 * kMargin);
    const double high = std::clamp(seen.max, low + kLeastGap, 1 - 2 * kMargin);
    const int steps = std::clamp(Int(std::ceil((high - low) * kStopsInAcesCct / kKeyStops)), 2, kMostSteps);
    // Black, the values that were seen, and keys around those by which the curve eases back to slope 1.
    places_ = {kAcesCctBlack};
    if (low - kMargin > kAcesCctBlack + kMargin / 2) places_.push_back(low - kMargin);
    for (int i = 0; i <= steps; ++i) places_.push_back(std::lerp(low, high, Double(i) / steps));
    places_.insert(places_.end(), {high + kMargin, 1});
    for (double& place : places_) place = RoundedTo(place, kParts);
  }

  size_t unknowns() const { return 3 * places_.size(); }

  CurveKeys KeysOf(const Numbers& unknowns, size_t channel) const {
    CurveKeys keys;
    for (size_t k = 0; k < places_.size(); ++k) {
      const double least = k == 0 ? -0.5 : keys.back().y + kLeastSlope * (places_[k] - places_[k - 1]) + 1 / kParts;
      keys.push_back(
          {places_[k], std::max(std::min(places_[k] + Rise(unknowns, channel, k) / kStopsInAcesCct, 2.0), least)});
    }
    return keys;
  }

  static void Round(CurveKeys& keys) {
    for (CurveKey& key : keys) key.y = RoundedTo(key.y, kParts);
  }

  // The weights are in codes for each unit. They settle what the picture leaves open.
  void AddPenalties(const Numbers& unknowns, double stiffness, Numbers& penalties) const {
    constexpr double kBend = 0.6;
    constexpr double kChannelsApart = 4;  // A bend or tilt in one channel alone counts this much more.
    constexpr double kTilt = 0.03;
    constexpr double kMovedBlack = 0.5;
    constexpr double kMovedUnseenBlack = 20;  // An empty backdrop is not to turn grey by chance.
    constexpr double kFall = 30;
    const auto slope = [&](size_t c, size_t k) {
      return (Rise(unknowns, c, k + 1) - Rise(unknowns, c, k)) / ((places_[k + 1] - places_[k]) * kStopsInAcesCct);
    };
    const auto add = [&](double weight, const auto& of_channel) {
      const double mean = (of_channel(0) + of_channel(1) + of_channel(2)) / 3;
      penalties.push_back(weight * mean);
      for (size_t c = 0; c < 3; ++c) penalties.push_back(weight * kChannelsApart * (of_channel(c) - mean));
    };
    const size_t last = places_.size() - 1;
    add(sees_black_ ? kMovedBlack * stiffness : kMovedUnseenBlack, [&](size_t c) { return Rise(unknowns, c, 0); });
    for (size_t k = 0; k < last; ++k) {
      // Past the last key the slope is 1.
      add(kBend * stiffness, [&](size_t c) { return (k + 1 < last ? slope(c, k + 1) : 0) - slope(c, k); });
      add(kTilt * stiffness, [&](size_t c) { return slope(c, k); });
      for (size_t c = 0; c < 3; ++c) penalties.push_back(kFall * std::min(1 + slope(c, k) - 2 * kLeastSlope, 0.0));
    }
  }

 private:
  static constexpr double kLeastSlope = 0.04;
  static constexpr double kParts = 1e4;

  double Rise(const Numbers& unknowns, size_t channel, size_t key) const {
    return unknowns[channel * places_.size() + key];
  }

  bool sees_black_;
  std::vector<double> places_;
};

// A few bright or dark pixels do not count.
Range RangeSeen(const MatchProblem& problem, const Correction& sliders) {
  constexpr size_t kLeftOut = 200;  // One in this many, at each end.
  StageList stages;
  sliders.AddStages(problem.working, stages);
  stages.Add(AcesCctEncoding());
  std::vector<float> values;
  for (const Sample& color : Through(stages, problem.light)) values.insert(values.end(), color.begin(), color.end());
  std::ranges::sort(values);
  return {values[values.size() / kLeftOut], values[values.size() - 1 - values.size() / kLeftOut]};
}

}  // namespace

std::vector<Sample> MatchProblem::ResultOf(const Correction& correction) const {
  StageList stages;
  correction.AddStages(working, stages);
  stages.Append(to_display);
  return Through(stages, light);
}

// The contrast is fitted so that it does not mislead the others, and is then left to the curves.
Correction FitSliders(const MatchProblem& problem, double exposure) {
  constexpr double kSliderPerStop = 50;
  const auto correction_of = [&](const Numbers& u) {
    Correction correction;
    correction.exposure = exposure + u[0];
    correction.temperature = std::clamp(u[1] * kSliderPerStop, -100.0, 100.0);
    correction.tint = std::clamp(u[2] * kSliderPerStop, -100.0, 100.0);
    correction.saturation = SaturationOf(u[3]);
    correction.contrast = std::clamp(1 + u[4], 0.2, 3.0);
    return correction;
  };
  const auto penalties = [](const Numbers& u) {
    return Numbers{0.1 * u[0], 0.3 * u[1], 0.3 * u[2], 0.3 * u[3], 0.1 * u[4]};
  };
  Correction sliders = correction_of(Fitted(problem, Numbers(5), 12, correction_of, penalties));
  sliders.exposure = RoundedTo(sliders.exposure, 100);
  sliders.temperature = RoundedTo(sliders.temperature, 10);
  sliders.tint = RoundedTo(sliders.tint, 10);
  sliders.contrast = 1;
  return sliders;
}

Correction FitCurves(const MatchProblem& problem, const Correction& sliders) {
  const CurveShape shape(RangeSeen(problem, sliders));
  const auto correction_of = [&](const Numbers& u) {
    Correction correction = sliders;
    correction.saturation = SaturationOf(u.back());
    correction.curves.domain = Curves::Domain::kLog;
    correction.curves.red = shape.KeysOf(u, 0);
    correction.curves.green = shape.KeysOf(u, 1);
    correction.curves.blue = shape.KeysOf(u, 2);
    return correction;
  };
  const auto penalties = [&](const Numbers& u) {
    Numbers all{0.3 * problem.stiffness * u.back()};
    shape.AddPenalties(u, problem.stiffness, all);
    return all;
  };
  Correction fitted = correction_of(Fitted(problem, Numbers(shape.unknowns() + 1), 12, correction_of, penalties));
  fitted.saturation = RoundedTo(fitted.saturation, 100);
  for (CurveKeys* keys : {&fitted.curves.red, &fitted.curves.green, &fitted.curves.blue}) CurveShape::Round(*keys);
  return fitted;
}

}  // namespace hdrgrade
