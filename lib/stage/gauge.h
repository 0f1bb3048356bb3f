#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "image/pixels.h"
#include "stage/measurements.h"

namespace hdrgrade {

// Measures one frame. Rows come in any order, and each one's runs go to one kernel, from left to right.
class Gauge {
 public:
  // `finite` is 0 for each pixel that held NaN or infinity, and else 1. It is null if none did.
  using Kernel = std::function<void(const Pixels& pixels, const Run* finite)>;

  virtual ~Gauge() = default;
  // One for each worker. Calls come one at a time.
  virtual Kernel NewKernel() = 0;
  // After the last run.
  virtual void Record(Measurements& measurements) = 0;
};

using Gauges = std::vector<std::unique_ptr<Gauge>>;

}  // namespace hdrgrade
