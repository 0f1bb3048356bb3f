// 3D LUTs that are stored as pictures.
#pragma once

#include <string>

#include "color/lut_file.h"
#include "image/source.h"

namespace hdrgrade {

// The values are taken as stored, whatever the picture's tags. For N points a side, the shape tells the layout:
// - N * N by N, or N by N * N: a strip of squares, one for each blue. In each, red rises to the right.
// - A square of N * N * N pixels: a Hald image, or a grid of such squares if the picture is far smoother that way.
// Throws a file error for any other shape.
CubeLut LutOfPicture(const RowSource& picture, const std::string& name, StripGreen green);

}  // namespace hdrgrade
