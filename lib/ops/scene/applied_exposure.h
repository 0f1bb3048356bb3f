#pragma once

#include <optional>

namespace hdrgrade {

// What one frame is multiplied by.
struct AppliedExposure {
  std::optional<double> ev100;  // Not set in manual mode.
  double multiplier = 1;
};

}  // namespace hdrgrade
