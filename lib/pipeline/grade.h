// A frame's way from stored pixels to its outputs.
#pragma once

#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "ops/finish/framing.h"
#include "pipeline/shared_steps.h"

namespace hdrgrade {

// One picture that is wanted of a frame. What it refers to must outlive the grade.
struct FrameOutput {
  Plan plan;
  const FrameContext& context;
  StripSink& sink;
  // The sink's own, except under a view: see OutputPlan.
  AlphaStorage graded_alpha = sink.spec.alpha;
  std::optional<Placement> placement = std::nullopt;  // Without one, the sink is in the file's coordinates.
};

struct GradeResult {
  // Of the display window's pixels.
  double clipped_fraction = 0;
  double crushed_fraction = 0;
  bool has_faint_areas = false;  // See FaintAreaFinder.
  std::vector<StageTime> times;
  std::vector<std::string> warnings;  // See Setup::warnings.
  Counts counts;
  std::exception_ptr error;  // If it is set, the sink is not finished and the rest means nothing.
};

// True unless the output would be 0 wherever the input has no pixels.
bool FillsDisplayWindow(const Look& look, const FrameContext& context, const OutputSpec& output);

// Decodes the frame at most once, and finishes the sinks. Outputs share their first steps for as long as the keys of
// those are equal. The frame is streamed unless it is held already, an operator needs all of it, or the outputs cannot
// be written side by side. One that fails does not stop the others.
std::vector<GradeResult> GradeFrame(Frame& frame, std::span<const FrameOutput> outputs);
// Throws the output's error.
GradeResult GradeFrame(Frame& frame, const FrameOutput& output);

}  // namespace hdrgrade
