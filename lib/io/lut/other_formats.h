// The text formats, other than .cube, that a look arrives in.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "color/lut_file.h"

namespace hdrgrade {

// Nothing if the file is of no such kind. Throws a file error for a kind that is known, and is no LUT.
std::optional<ForeignLut> AsForeignLut(std::string_view bytes, const std::string& path);

}  // namespace hdrgrade
