// PNG's chunks, and those among them that say what the colours mean.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "io/raster/tags.h"

namespace hdrgrade {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";
// Around a chunk's data: its length and its type in front, and a checksum behind.
inline constexpr size_t kPngChunkLeadBytes = 8;
inline constexpr size_t kPngChunkChecksumBytes = 4;

std::string PngChunk(std::string_view type, std::string_view data);

// sRGB for sRGB. Otherwise cICP where it has a code, and an ICC profile where that can describe the space.
std::string PngColorChunks(const ColorSpace& space);

using PngChunks = std::map<std::string, std::string, std::less<>>;
// The first of each type that TagsOfPng reads. Throws a file error for a truncated file.
PngChunks ChunksOfPng(const InputFile& file);

// The colour is from cICP, sRGB, or gAMA and cHRM, and is not set if an ICC profile outranks them. `profile` is what
// libpng has kept of one.
FileTags TagsOfPng(PngChunks chunks, std::string_view profile);

}  // namespace hdrgrade
