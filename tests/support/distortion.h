#pragma once

#include "ops/optics/lens.h"

namespace hdrgrade {

// The place that the lens shows at `p`, both as fractions of the frame.
Pair Distorted(const Lens& lens, const Pair& p);

}  // namespace hdrgrade
