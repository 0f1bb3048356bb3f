#pragma once

#include "io/exr/header.h"

namespace hdrgrade {

// The colour space that the tags give, in order of trust. A part without a tag takes the first part's.
ColorChoice ColorOfExr(const ExrHeaders& headers, const LayerChoice& layer, std::vector<std::string>& warnings);

}  // namespace hdrgrade
