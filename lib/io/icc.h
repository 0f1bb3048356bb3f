// ICC profiles of the matrix-and-curve kind, through Little CMS.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "color/color_space.h"

namespace hdrgrade {

inline constexpr const char* kUnusableProfile =
    "its ICC profile is damaged or not one of primaries and curves, and is ignored";

// False for PQ, HLG and CIE XYZ, and for what is no known colour.
bool IccCanDescribe(const ColorSpace& space);
// The same bytes on every run. Empty if no profile can describe the space.
std::string IccProfileOf(const ColorSpace& space);
// Not set for a profile that is damaged, or that has tables in place of primaries. With `floating`, a curve is
// followed past 1.
std::optional<ColorSpace> ColorSpaceOfIcc(std::string_view bytes, bool floating);

}  // namespace hdrgrade
