// A graded picture, thinned to a grid of some of its pixels.
#pragma once

#include <vector>

#include "pipeline/grade.h"

namespace hdrgrade {

using Sample = std::array<float, 3>;

struct Samples {
  Window display;  // Of the whole picture.
  int columns = 0;
  std::vector<Sample> colors = {};  // Row by row.
  std::vector<bool> is_opaque = {};

  int rows() const { return Int(colors.size()) / columns; }
};

// Flattened, and in `space`.
Samples SampleGrade(Frame& frame, const Look& look, const FrameContext& context, const ColorSpace& space);

// The stages must be able to run on lone colours.
std::vector<Sample> Through(const StageList& stages, std::vector<Sample> colors);

// Whether two pictures in a display's encoding have the same size and the same edges, whatever their tones.
bool ShowTheSame(const Samples& a, const Samples& b);

}  // namespace hdrgrade
