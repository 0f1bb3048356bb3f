// PNG's chunks, and those among them that say what the colours mean.
#pragma once

#include <optional>
#include <string>

#include "io/reader.h"

namespace hdrgrade {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";

std::string PngChunk(std::string_view type, std::string_view data);

// Throws a file error for a truncated or damaged file. libpng would print its own, and leak on the way out.
void CheckPngChunks(std::string_view file, const std::string& name);

// sRGB for sRGB. Otherwise cICP where it has a code, and an ICC profile where that can describe the space.
std::string PngColorChunks(const ColorSpace& space);

// From cICP, sRGB, or gAMA and cHRM. Not set if there are none, or if an ICC profile outranks them.
std::optional<ColorChoice> ColorOfPng(std::string_view file, std::vector<std::string>& warnings);

}  // namespace hdrgrade
