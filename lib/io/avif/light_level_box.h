#pragma once

#include <string>

#include "io/light_level.h"

namespace hdrgrade {

// Gives the first item of a file from libavif a clli property, for which libavif has no call before version 1.0. Throws
// std::runtime_error if the boxes are not as libavif writes them for a still.
void AddLightLevelBox(LightLevel level, std::string& avif);

}  // namespace hdrgrade
