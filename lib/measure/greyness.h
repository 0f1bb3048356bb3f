// How far each place in a small picture is from showing a grey surface. On one, the logarithms of all three channels
// have the same local contrast, whatever the light: the grayness index of Qian et al., CVPR 2019.
#pragma once

#include "color/matrix.h"
#include "image/grid.h"

namespace hdrgrade {

struct Greyness {
  Grid cones;     // Each cell's colour, averaged with its eight neighbours.
  Grid index;     // 0 for grey. It is the share of the local contrast that changes the hue.
  Grid contrast;  // The mean size of the log channels' Laplacians. It is 0 near a cell that cannot be used.
};

// `colors` are premultiplied by `weights`. A cell needs over half its weight, and a response in every cone.
Greyness GreynessOf(const Grid& colors, const Grid& weights, const Mat3& to_cones);

}  // namespace hdrgrade
