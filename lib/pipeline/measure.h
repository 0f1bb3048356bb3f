// Measures each band while it is still in cache from decoding. With `hold`, the frame keeps its pixels for the grade.
#pragma once

#include "pipeline/frame.h"
#include "pipeline/plan.h"

namespace hdrgrade {

// Shows the gauges `window`, in the file's coordinates, as the metered steps of Phase::kScene leave it.
Measurements ReadGauges(const Plan& whole_plan, Frame& frame, const Window& window, std::span<Gauge* const> gauges,
                        bool hold);

// Over the display window, as the look's operators measure. `also` are shown the same pixels. What is in the frame's
// cache is not measured again, so the frame may not be read at all.
Measurements MeasureFrame(const Plan& plan, Frame& frame, bool hold, MeasurementSet wanted,
                          std::vector<Gauge*> also = {});

// What the plan needs.
inline Measurements MeasureFrame(const Plan& plan, Frame& frame, bool hold) {
  return MeasureFrame(plan, frame, hold, plan.needs.measurements);
}

}  // namespace hdrgrade
