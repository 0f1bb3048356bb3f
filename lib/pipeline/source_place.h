#pragma once

#include "pipeline/plan.h"

namespace hdrgrade {

// Where a point of the graded picture lay before the steps that move pixels. Both are fractions of the display window,
// from its top left. It is not set if those steps leave that point empty.
std::optional<Pair> SourcePlaceOf(const Pair& place, const Plan& plan, const ImageSpec& input);

}  // namespace hdrgrade
