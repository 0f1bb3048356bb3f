// Measures each band while it is still in cache from decoding. With `hold`, the frame keeps its pixels for the grade.
#pragma once

#include <span>

#include "pipeline/frame.h"
#include "pipeline/look.h"

namespace hdrgrade {

// Shows the gauges `window`, in the file's coordinates, as Phase::kScene leaves it.
Measurements ReadGauges(const Look& look, Frame& frame, const Window& window, std::span<Gauge* const> gauges,
                        bool hold);

// Over the display window, as the look's operators measure. `also` are shown the same pixels.
Measurements MeasureFrame(const Look& look, Frame& frame, bool hold, MeasurementSet wanted,
                          std::vector<Gauge*> also = {});
// What the look needs.
inline Measurements MeasureFrame(const Look& look, Frame& frame, bool hold) {
  return MeasureFrame(look, frame, hold, look.needs().measurements);
}

}  // namespace hdrgrade
