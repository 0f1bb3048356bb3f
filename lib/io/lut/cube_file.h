// .cube files, in the dialects of Iridas (Adobe's Cube LUT Specification 1.0) and Resolve.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "color/cube_lut.h"

namespace hdrgrade {

inline constexpr int kMaxCubeSize = 256;
inline constexpr int kMaxShaperSize = 65536;

// Both throw a file error that names the line. The first takes any encoding that DecodeTextFile knows.
CubeLut ParseCubeFile(std::string_view bytes, const std::string& name);
CubeLut ParseCube(std::string_view text, const std::string& name);

// The 3D table alone, over 0 to 1. Each comment stays a comment, whatever it holds and however long it is.
std::string FormatCube(const CubeLut& lut, const std::vector<std::string>& comments);

}  // namespace hdrgrade
