#pragma once

#include "jobs/grade/destination.h"
#include "jobs/grade/movie_plans.h"

namespace hdrgrade {

// Writes the planned movies. All that it is given must outlive it.
std::unique_ptr<Destination> NewMovieDestination(const MoviePlans& plans, const Format& container,
                                                 const InputList& inputs, int encoder_threads,
                                                 const Observer& observer);

}  // namespace hdrgrade
