#include "ops/finish/clipping_count.h"

#include "ops/finish/coverage.h"
#include "ops/finish/route.h"

namespace hdrgrade {

void ClippingCount::Prepare(const Setup& setup, StageList& stages) const {
  const Route& route = *setup.route;
  const auto new_counter = [figures = route.figures, levels = route.clip_levels,
                            display = setup.frame.display()]() -> Stage {
    return [=, &tally = figures->NewTally()](Pixels& run) { CountClipping(run, levels, display, tally.counts); };
  };
  if (!route.foreground) {
    stages.AddPerWorker(new_counter);
    return;
  }
  // A run with partly covered pixels is graded once more, without the plate, and that is counted.
  const StageList grade = std::exchange(stages, {});
  stages.AddPerWorker([new_counter, foreground = *route.foreground] {
    return [count = new_counter(), own = foreground.ForWorker()](Pixels& run) {
      if (!CoverageOf(run).any_partial) return;
      Pixels bare = run;
      own(bare);
      count(bare);
    };
  });
  stages.Append(grade);
  stages.AddPerWorker([new_counter] {
    return [count = new_counter()](Pixels& run) {
      if (!CoverageOf(run).any_partial) count(run);
    };
  });
}

}  // namespace hdrgrade
