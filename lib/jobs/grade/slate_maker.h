#pragma once

#include "jobs/grade/checked_job.h"

namespace hdrgrade {

// Reads the movie's first frame for the lines, and grades its middle one for the thumbnail. For one that fails, the
// next stands in; the failure is reported in the frame's own turn. `output` is the movie's place among the job's
// outputs.
Slate MakeSlate(CheckedJob& checked, size_t output, const MoviePlan& movie, const Observer& observer);

}  // namespace hdrgrade
