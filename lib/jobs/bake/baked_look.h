// A look as a 3D LUT over the ACEScct curve.
#pragma once

#include <string>
#include <vector>

#include "pipeline/look.h"

namespace hdrgrade {

// From the ACEScct curve of working-space colours to `output`'s encoding. A fixed exposure is part of it.
CubeLut BakeLook(const Look& look, const ColorSpace& output, int size);

// The look's stages that are no function of a pixel's colour alone.
std::vector<std::string> StagesLeftOutOfBake(const Look& look);

}  // namespace hdrgrade
