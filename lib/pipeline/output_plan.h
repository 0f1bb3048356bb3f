// The part of a grade that is each output's own: from exposed light to the values that it stores.
#pragma once

#include <optional>

#include "measure/clipping.h"
#include "measure/faint_areas.h"
#include "pipeline/look.h"
#include "pipeline/reframing.h"

namespace hdrgrade {

// One way from a run's own colours to its sink.
struct Route {
  StageList grade;
  ClipLevels clip_levels;
  StageList finish;
  // Phase::kSized, for a picture that is not resized. It comes once clipping is counted, and ends with the encoding.
  StageList sized = {};

  Route ForWorker() const { return {grade.ForWorker(), clip_levels, finish.ForWorker(), sized.ForWorker()}; }
};

// What is fixed for one frame and shared by its workers.
struct OutputPlan {
  // A view's own `spec` has no alpha, and `graded_alpha` is that of the grade which it stands in for.
  OutputPlan(const Look& look, const FrameContext& frame, const OutputSpec& spec, AlphaStorage graded_alpha,
             const std::optional<Placement>& placement = std::nullopt);

  Needs needs;
  OutputSpec output;  // Of the picture as it is graded, before any reframing.
  Window display;
  // Empty if colours are graded as they are: when flattening, or when the grade is linear.
  Stage unpremultiply;
  Vec3 graded_black{};
  StageList view;
  Route route;
  std::optional<Reframing> reframing;
  // For opaque runs that are to be resized. It saves encoding them only to decode them again.
  std::optional<Route> short_cut;
  // The grade without the output's background, on which partly covered runs are counted.
  std::optional<Route> foreground;
  std::vector<std::string> warnings;

 private:
  void CountOnLight(const Look& look, const FrameContext& frame);
  void AddSizedPhase(const Look& look, Setup setup);
  void UseTables();

  bool counts_on_light_ = false;
};

// One worker's state.
class OutputWorker {
 public:
  explicit OutputWorker(const OutputPlan& plan);

  // Takes the region's runs in reading order, strip by strip.
  void Grade(Pixels& pixels);
  void StartStrip() { faint_areas_.StartStrip(); }

  const ClipCounts& counts() const { return counts_; }
  bool found_faint_areas() const { return faint_areas_.found(); }

 private:
  void PutAlphaBack(Pixels& pixels, bool under_glow);

  Pixels graded_glow_;
  Pixels graded_black_;
  const OutputPlan& plan_;
  Route route_;
  std::optional<Route> short_cut_;
  std::optional<Route> foreground_;
  StageList view_;
  FaintAreaFinder faint_areas_;
  ClipCounts counts_;
};

// What becomes of a pixel where nothing is stored, under a look that does not fill such pixels.
struct EmptyPixel {
  EmptyPixel(const Look& look, const FrameContext& frame, const OutputPlan& plan);

  bool stays_zero = true;  // In the output's samples.
  ClipCounts counts;
};

}  // namespace hdrgrade
