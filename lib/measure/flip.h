// FLIP: how visible the difference is to someone who flips between two pictures (Andersson et al. 2020 and 2021).
// It runs from 0 to 1. docs/golden-images.md says where we depart from NVIDIA's tool.
#pragma once

#include <optional>

#include "image/grid.h"
#include "measure/picture_pair.h"

namespace hdrgrade {

// The exposures of HDR-FLIP, in stops. These defaults are OpenImageIO's.
struct FlipExposures {
  double start = 0.0833;
  double stop = 3.5572;
};

struct FlipOptions {
  double pixels_per_degree = 67.020643;                   // A 4K monitor that is 0.7 m wide, seen from 0.7 m.
  std::optional<FlipExposures> exposures = std::nullopt;  // Without them it is LDR-FLIP.
  bool keeps_errors = false;
};

struct FlipResult {
  double mean = 0;
  float largest = 0;
  Window worst;  // A pixel that has the largest; empty if that is 0.
  Grid errors;   // Of each pixel, if they are kept.
};

// Both pictures are linear Rec.709 over black, and finite.
FlipResult MeasureFlip(const PicturePair& pair, const FlipOptions& options);

}  // namespace hdrgrade
