// Reads a look's file, whichever kind it is.
#pragma once

#include <cstdint>
#include <string>

#include "color/lut_file.h"

namespace hdrgrade {

// The content decides, and then the extension. Throws a file error.
LutFile ReadLutFile(const std::string& path, StripGreen green, int64_t max_pixels);

}  // namespace hdrgrade
