#pragma once

#include <string>
#include <vector>

#include "image/source.h"

namespace hdrgrade {

// Those of the names that no pixel of a Cryptomatte pass has. It decodes the source until all are found.
std::vector<std::string> NamesInNoPixel(const RowSource& source, const Pass& pass, std::vector<std::string> names);

}  // namespace hdrgrade
