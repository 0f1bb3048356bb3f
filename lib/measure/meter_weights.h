#pragma once

#include <memory>
#include <optional>
#include <string>

#include "image/pixels.h"
#include "image/resample.h"
#include "image/window.h"
#include "params/fields.h"

namespace hdrgrade {

// How the light meter is set.
struct MeterSettings {
  enum class Metering { kCenterWeighted, kAverage, kSpot, kEllipse, kMask };

  Metering metering = Metering::kCenterWeighted;
  Pair center{0.5, 0.5};
  double spot_radius = 0.075;
  Pair radii{0.3, 0.3};
  double softness = 0.5;
  double floor = 1e-4;
  double calibration = 12.5;

  bool operator==(const MeterSettings&) const = default;
};

// How much each place in the display window counts.
class MeterWeights {
 public:
  // With Metering::kMask and no mask, all count alike.
  MeterWeights(const MeterSettings& settings, const std::shared_ptr<const Grid>& mask, const Window& display);

  // One thread's view.
  class Cursor {
   public:
    explicit Cursor(const MeterWeights& weights);
    // For the place of `pixels`, which must lie in the display window.
    void Read(const Pixels& pixels, Run& out);

   private:
    const MeterWeights& weights_;
    std::optional<StretchedGrid::Cursor> mask_;
  };

 private:
  MeterSettings settings_;
  Window display_;
  StretchedGrid mask_;
};

}  // namespace hdrgrade
