#pragma once

#include "pipeline/look.h"

namespace hdrgrade {

// Where the glow waits while a second step writes its own, so that the two can be added.
inline constexpr Channel kEarlierGlow{"earlier glow", 3, Channel::Content::kLight, false};

// What one output does to a frame: its look's steps in order, each with the channels that reach it. Making one prepares
// nothing. It refers to its look, and lives while one frame is measured or graded.
struct Plan {
  enum class Scope {
    kFrame,       // Every step. Those that need the whole frame are deferred: see StageList::Defer.
    kColorAlone,  // Only those that a LUT could stand in for. These can be run on lone colours.
  };

  Plan(const Look& its_look) : Plan(its_look, its_look.Steps()) {}
  Plan(const Look& its_look, std::vector<Step> its_steps);

  // The plan whose picture is measured: without the steps that are not metered.
  Plan ForGauges() const;

  // The steps of these phases.
  std::span<const Step> In(Phase first, Phase last) const;
  Setup SetupFor(const FrameContext& frame) const { return {look, frame, look.working()}; }
  // Adds the stages of those steps that apply.
  void Prepare(Phase first, Phase last, const Setup& setup, StageList& stages, Scope scope = Scope::kFrame) const;

  // A key for each step that outputs can share, made from all that it and the steps before it read of the look and the
  // context. `region` is where the stages will run.
  std::vector<Key> Keys(const FrameContext& frame, const Window& region) const;
  Key KeyOf(Measurement measurement) const;

  const Look& look;
  std::vector<Step> steps;
  Needs needs;           // Of them all.
  bool is_whole = true;  // If not, the frame's grade cannot go on from its results.
  // See OutputPlan. Tests compare a grade that takes them with one that does not.
  bool takes_short_cuts = true;
};

// `setup` with what is particular to the step.
Setup ForStep(const Step& step, Setup setup);
bool Applies(const Step& step, const Setup& setup);

// The steps by colour alone, up to the output's values.
StageList ColorChain(const Look& look, const FrameContext& frame, const OutputSpec& output,
                     Phase first = Phase::kColor);

}  // namespace hdrgrade
