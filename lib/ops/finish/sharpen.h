#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// An unsharp mask at the output's size. With g = c^(1/2.2), the result is g + amount * (g - blur(g)) for a Gaussian
// with a deviation of one pixel, held to the range of the pixel's 3 x 3 block. A negative value keeps its sign.
//
// Where the output has alpha, g is each pixel's own colour and its neighbours count by their alpha.
struct Sharpen {
  static constexpr const char* kName = "sharpen";
  static constexpr Phase kPhase = Phase::kSized;

  double amount = 0;

  bool active() const { return amount > 0; }
  // It fills, so that a pixel at the edge of the data window has its neighbours.
  Needs needs() const { return {.reach = Reach::kNear, .fills = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
