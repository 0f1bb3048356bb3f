#pragma once

#include <string>

#include "preset/settings.h"

namespace hdrgrade {

// From a preset's text.
Settings Parse(const std::string& json);

}  // namespace hdrgrade
