#pragma once

#include "jobs/grade/grade.h"

namespace hdrgrade {

// Gives `print` the lines of each output's plan for the job's first frame, and writes nothing. Returns that frame's
// exit code. A fault in the job itself is thrown, as RunGradeJob throws it.
int ExplainGradeJob(GradeJob job, const Observer& observer, const std::function<void(const std::string&)>& print);

}  // namespace hdrgrade
