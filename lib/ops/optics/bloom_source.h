// The light that blooms, gathered from the frame into a grid.
#pragma once

#include "image/sparse_grid.h"
#include "ops/optics/bloom.h"

namespace hdrgrade {

struct BloomSource {
  SparseGrid light;  // With intensity and tint applied.
  Stage take;        // Takes from each pixel the light that it gave, times the intensity.
};

// Each pixel passes the soft threshold, and the filters then shrink the picture's extent.
BloomSource SoftSource(const Bloom& bloom, const Setup& setup, const AxisFilter& across, const AxisFilter& down);

// Boxes of 2^downsample pixels are averaged first, and each then gives the share sat(Y - threshold) of its light.
BloomSource ClassicSource(const Bloom& bloom, const Setup& setup);

}  // namespace hdrgrade
