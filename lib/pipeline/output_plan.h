#pragma once

#include <deque>

#include "ops/finish/placed_picture.h"
#include "ops/finish/route.h"
#include "pipeline/plan.h"

namespace hdrgrade {

// One output's own steps, prepared for one frame: from Phase::kAlpha to the values that it stores. GradeFrame makes one
// for each output, and its workers share it until the sink is finished. Its stages refer to it, so it cannot move.
//
// The plain plan runs each step as it is. Each short cut rewrites a part of that, and changes the result by
// no more than rounding does.
class OutputPlan {
 public:
  // A view's own `spec` has no alpha, and `graded_alpha` is that of the grade which it stands in for.
  OutputPlan(const Plan& plan, const FrameContext& frame, const OutputSpec& spec, AlphaStorage graded_alpha,
             const std::optional<Placement>& placement = std::nullopt, int strip_rows = StripSink::kUsualStripRows);
  OutputPlan(const OutputPlan&) = delete;
  OutputPlan& operator=(const OutputPlan&) = delete;

  // Those that have something to do, in the order in which they run.
  std::vector<const Step*> Steps() const;

  // After the sweep. Throws a file error if a file that the stages read was damaged, and so the picture is wrong.
  void CheckFiles() const;

  // What becomes of a pixel where nothing is stored, under a look that does not fill such pixels. It takes the figures.
  struct EmptyPixel {
    bool stays_zero = true;  // In the output's samples.
    ClipCounts counts;
  };
  EmptyPixel GradeEmptyPixel();

  OutputSpec graded;  // Of the picture as it is graded, before it is placed.
  std::optional<PlacedPicture> placed;
  StageList stages;         // Up to the sink, or up to Phase::kResize if the picture is placed.
  StageList placed_stages;  // From there on.
  Channels channels;        // All that they use.
  Figures figures;
  std::vector<std::string> warnings;

 private:
  bool resizes() const { return placed && placed->placement.resizes(); }
  // For a step of this phase.
  Setup SetupFor(Phase phase, const Route& route) const;
  void Prepare(Phase first, Phase last, const Route& route, StageList& list) const;
  void PrepareGrade(Route& route) const;
  bool CanSkipAroundPlate() const;
  Route& OnLight(const Route& plain);
  void PrepareSizedSteps(Route& route) const;
  StageList StagesOf(Route& route) const;

  const Plan& plan_;
  const FrameContext& frame_;
  const OutputSpec spec_;
  std::vector<std::function<void()>> checks_;
  std::deque<Route> routes_;  // The first is the plain one.
};

}  // namespace hdrgrade
