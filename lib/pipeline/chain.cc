#include "pipeline/chain.h"

#include <cmath>

#include "ops/finish/gain_map.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

// The largest channel that a grade by colour alone gives for black, and for any grey.
Pair GreyRangeOf(const StageList& grade) {
  // Black, and then every half stop up to the largest value there is.
  constexpr int kHalfStops = 96;
  Pixels greys;
  greys.count = kHalfStops;
  for (int i = 1; i < greys.count; ++i) greys.r[i] = greys.g[i] = greys.b[i] = kMaxValue * std::exp2(Float(1 - i) / 2);
  grade(greys);
  const auto largest = [&](int i) { return Double(std::max({greys.r[i], greys.g[i], greys.b[i]})); };
  double top = 0;
  for (int i = 0; i < greys.count; ++i) top = std::max(top, largest(i));
  return {largest(0), top};
}

}  // namespace

void AddPhase(const Look& look, Phase phase, const Setup& setup, Scope scope, StageList& stages) {
  for (const ActiveOperator& op : look.Active(phase, phase)) {
    if (scope == Scope::kEveryRun ? !op.needs.whole_frame : op.needs.by_color_alone()) op.prepare(setup, stages);
  }
}

StageList SceneChain(const Look& look, const FrameContext& frame, Phase last, Scope scope,
                     std::vector<std::string>* warnings) {
  const Setup setup{.frame = frame, .working = look.working(), .warnings = warnings};
  StageList stages;
  AddPhase(look, Phase::kScene, setup, scope, stages);
  if (last >= Phase::kExposure) AddPhase(look, Phase::kExposure, setup, scope, stages);
  return stages;
}

StageList GradeChain(const Look& look, const FrameContext& frame, const OutputSpec& output, Scope scope) {
  const Setup setup{
      .frame = frame, .working = look.working(), .output = output, .has_mattes = scope == Scope::kEveryRun};
  StageList stages;
  AddPhase(look, Phase::kColor, setup, scope, stages);
  if (output.gain_map_peak && scope == Scope::kEveryRun) {
    StageList to_light;
    const Setup without_mattes{.frame = frame, .working = look.working(), .output = output, .has_mattes = false};
    AddPhase(look, Phase::kDisplay, without_mattes, Scope::kColorAlone, to_light);
    AddDecoding(output.color_space.transfer, to_light);
    AddGain(to_light, output.color_space.primaries, *output.gain_map_peak, stages);
  }
  // In a list of their own, so that one of them can take another's place.
  StageList display;
  AddPhase(look, Phase::kDisplay, setup, scope, display);
  stages.Append(display);
  return stages;
}

ClipLevels ClipLevelsOf(const StageList& grade, bool tone_maps, const OutputSpec& output) {
  const Pair range = GreyRangeOf(grade);
  const double top = output.is_integer() ? std::min(range[1], 1.0) : range[1];
  StageList decode;
  StageList encode;
  AddDecoding(output.color_space.transfer, decode);
  AddEncoding(output.color_space.transfer, encode);
  const auto linear = [&](double encoded) { return decode({encoded, encoded, encoded})[0]; };
  const auto moved = [&](double light, double codes) {
    const double result = LinearFromSrgb(SrgbFromLinear(light) + codes / TopCode(PixelType::kUint8));
    return Float(encode({result, result, result})[0]);
  };
  return {moved(linear(range[0]), 0.5), moved(tone_maps ? linear(top) : 1, -0.5)};
}

double PeakNitsOf(const Look& look, ColorSpace space) {
  constexpr double kMostNits = 10000;  // PQ's.
  const double white_nits = std::exchange(space.transfer, {}).white_nits;
  return std::min(GreyRangeOf(GradeChain(look, {}, {.color_space = space}, Scope::kColorAlone))[1] * white_nits,
                  kMostNits);
}

}  // namespace hdrgrade
