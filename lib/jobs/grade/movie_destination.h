#pragma once

#include "io/movie/codec.h"
#include "jobs/grade/destination.h"
#include "jobs/grader_core.h"
#include "jobs/output_choice.h"

namespace hdrgrade {

// A movie for each segment. Throws a usage error for one that cannot work. All that it is given must outlive it.
std::unique_ptr<Destination> NewMovieDestination(const OutputNamer& names, const InputList& inputs,
                                                 const GraderCore& grader, const OutputChooser& chooser,
                                                 int encoder_threads, const Observer& observer);

}  // namespace hdrgrade
