// Libraries that are slow to start sit in modules, which are loaded when a job first needs them.
#pragma once

#include <string>

namespace hdrgrade {

// Loads hdrgrade/NAME.so from the library folder of this installation or build tree, and returns the address of its
// `hdrgrade_module` table. Throws a file error that says `purpose` if that fails. A module stays loaded.
const void* LoadModule(const std::string& name, const std::string& purpose);

}  // namespace hdrgrade

#define HDRGRADE_MODULE_EXPORT extern "C" __attribute__((visibility("default")))
