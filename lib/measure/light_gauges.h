// The gauges that find the colour of a scene's light. Black, transparent and repaired pixels weigh nothing.
#pragma once

#include <memory>

#include "params/fields.h"
#include "stage/frame_context.h"
#include "stage/gauge.h"

namespace hdrgrade {

// From the surfaces in the whole frame that seem grey.
std::unique_ptr<Gauge> NewFrameIlluminantGauge(const FrameContext& frame, const Primaries& working);
// From the mean of a small spot that is known to be grey, at these fractions of the frame.
std::unique_ptr<Gauge> NewSpotIlluminantGauge(const Pair& place, const FrameContext& frame, const Primaries& working);

}  // namespace hdrgrade
