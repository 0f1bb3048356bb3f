#pragma once

#include <random>
#include <string>

#include "support/files.h"

namespace hdrgrade {

// The text of a valid preset. It is made by walking the field tables, so every operator in the list joins in. Half of
// them have keys at frames 1 and 9. None denoises unless the library is there. The files that it may name are written
// to `folder`.
std::string RandomLook(std::mt19937& random, const Scratch& folder);

}  // namespace hdrgrade
