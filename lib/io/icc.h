// ICC profiles of the matrix-and-curve kind, through Little CMS.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "color/color_space.h"

namespace hdrgrade {

// The same bytes on every run. Empty for PQ and HLG.
std::string IccProfileOf(const ColorSpace& space);
// Not set for a profile that is damaged, or that primaries and one sRGB or gamma curve cannot describe.
std::optional<ColorSpace> ColorSpaceOfIcc(std::string_view bytes);

}  // namespace hdrgrade
