// What a match tries to reach. Colours are sRGB values from 0 to 1, and differences are in 8-bit codes.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "jobs/match/samples.h"

namespace hdrgrade {

class Aim {
 public:
  // What is left to match. The sum of the squares is about the mean squared difference, with outliers counting less.
  using Residuals = std::function<std::vector<double>(std::span<const Sample> result)>;

  virtual ~Aim() = default;
  // They are smooth, and hold for results near this one.
  virtual Residuals Around(std::span<const Sample> result) const = 0;
  virtual double MeanDifference(std::span<const Sample> result) const = 0;
};

// Each result is to equal the colour in the same place.
std::unique_ptr<Aim> NewPixelAim(std::vector<Sample> colors);
// The results are to be distributed as the colours are, in each channel and in hue.
std::unique_ptr<Aim> NewDistributionAim(std::span<const Sample> colors);

}  // namespace hdrgrade
