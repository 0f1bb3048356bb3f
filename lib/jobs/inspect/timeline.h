// A sequence's exposure and light over time.
#pragma once

#include <map>

#include "jobs/inspect/charts.h"
#include "jobs/inspect/page.h"

namespace hdrgrade {

struct Timeline {
  struct Adapted {
    std::optional<double> ev100;
    std::optional<Vec3> illuminant;
  };

  std::vector<Pair> metered, highlights, applied;
  ChannelPoints measured_illuminant, applied_illuminant;  // The second only if the look balances by it.
  std::map<int64_t, Adapted> adapted;                     // Of the frames that could be read.
  int exit_code = 0;
};

Timeline MeterSequence(const GraderCore& grader, const InspectJob& job, const Observer& observer);

}  // namespace hdrgrade
