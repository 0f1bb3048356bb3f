#pragma once

#include <cstdint>
#include <list>
#include <vector>

#include "measure/meter_weights.h"
#include "stage/gauge.h"

namespace hdrgrade {

// Records the EV100 of the 98th percentile of the pixels' largest channel, within 0.006. Every pixel counts alike.
class HighlightMeter final : public Gauge {
 public:
  HighlightMeter(const MeterSettings& settings, const Window& display);

  Kernel NewKernel() override;
  void Record(Measurements& measurements) override;

 private:
  // One worker's. It knows that the result lies at or above the bin `least`, and counts all that is not brighter there,
  // or not at all.
  struct Tally {
    std::vector<uint32_t> counts;
    size_t least = 0;
    int64_t above = 0;
  };

  void Add(const Pixels& pixels, Tally& tally) const;

  MeterSettings settings_;
  int64_t rank_;  // The result's, from the brightest.
  int32_t first_bin_;
  std::list<Tally> tallies_;
};

}  // namespace hdrgrade
