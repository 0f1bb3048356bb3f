// Finds and opens a burn-in's font.
#pragma once

#include <memory>
#include <string>

#include "ops/finish/text_module.h"

namespace hdrgrade {

// The path of DejaVu Sans Mono. Throws a usage error if it is not installed.
std::string DefaultFont();

// Throws a file error.
std::shared_ptr<const Typeface> OpenFont(const std::string& path);

}  // namespace hdrgrade
