// What each of Unity's components means in our keys. The formulas are those by which URP, HDRP and Post Processing v2
// prepare their shaders' constants.
#pragma once

#include <string>
#include <vector>

#include "pipeline/look.h"
#include "preset/unity/profile.h"

namespace hdrgrade::unity {

// The colour tools go into the look's first correction, which must exist. Values may end outside our ranges.
// `notes` gets what the component asks for in vain. Returns false if its class is not one that we know.
bool ApplyComponent(const Component& component, Look& look, std::vector<std::string>& notes);

}  // namespace hdrgrade::unity
