// The log encodings that cameras record in, and that show LUTs are made for.
#pragma once

#include <span>
#include <string_view>

#include "color/primaries.h"

namespace hdrgrade {

// Above `linear_break`, log_slope * log2(linear_slope * x + linear_offset) + log_offset. Below it, a straight line.
struct CameraLog {
  std::string_view name;
  double log_slope;
  double log_offset;
  double linear_slope;
  double linear_offset;
  double linear_break;
  Primaries gamut;
  Mat3 cones;            // In which its white is adapted to that of ACES.
  double toe_slope = 0;  // With 0, the line is the curve's tangent.

  double ValueAtBreak() const;
  double ToeSlope() const;
  // By way of ACES2065-1, as in an OpenColorIO config.
  Mat3 GamutFrom(const Primaries& working) const;
};

std::span<const CameraLog> CameraLogs();

}  // namespace hdrgrade
