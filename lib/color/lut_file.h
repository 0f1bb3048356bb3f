// What a look's file holds, once it is read.
#pragma once

#include <string>
#include <variant>

#include "color/cube_lut.h"

namespace hdrgrade {

// Which way green rises in a strip picture.
enum class StripGreen { kAuto, kDown, kUp };

// A file in one of the formats that OpenColorIO parses.
struct ForeignLut {
  std::string kind;       // For messages: "an ASC CDL file".
  std::string extension;  // The one that its content calls for, with the dot.
  std::string text;       // As UTF-8, with plain line ends.
  std::string same_file;  // A file with just that text and extension, if there is one.
};

using LutFile = std::variant<CubeLut, ForeignLut>;

}  // namespace hdrgrade
