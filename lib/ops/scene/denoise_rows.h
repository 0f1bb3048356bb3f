// The kernels that take a frame's rows to the denoiser and back. Planar rows must be padded as a Grid's are.
#pragma once

#include "color/matrix.h"
#include "image/grid.h"

namespace hdrgrade {

// matrix * value + offset.
struct Affine {
  Mat3 matrix = {};
  double offset = 0;
};

void Interleave(const ChannelRows& in, int count, const Affine& map, float* out);

// Where the 3 x 3 block of `plane` holds nothing but 0, or with `keeps_ones` nothing but 1, this puts the pixel's value
// back in one channel of the interleaved row, under a `map` that keeps the channels apart. `scratch` is one row of two
// channels, and wider by two.
void RestoreFlatBlocks(const Grid& plane, int y, bool keeps_ones, const Affine& map, int channel, const Grid& scratch,
                       float* interleaved);

struct Remix {
  Affine map;  // From the denoiser's values.
  float low, high;
  float strength;
};
// Mixes the denoised row into the noisy one. If there is an `alpha`, a pixel that is black where that is 0 stays black.
void MixDenoised(const float* interleaved, int count, const Remix& remix, const float* alpha, const ChannelRows& noisy);

// The values that lie between 0 and 1.
int CountPartial(const float* alpha, int count);

}  // namespace hdrgrade
