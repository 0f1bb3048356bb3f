#pragma once

#include "image/resample.h"

namespace hdrgrade {

// The grid under a Gaussian with these sigmas in pixels, with its edges repeated. The time does not grow with them: a
// wide one is worked out at fewer places, and differs from the exact one by under 1e-3 of the grid's range.
StretchedGrid GaussianBlurred(const Grid& grid, double sigma_across, double sigma_down);

}  // namespace hdrgrade
