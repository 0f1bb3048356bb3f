// Sets up to six texts along a picture's top and bottom edges, or lines of text one under another.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "image/grid.h"
#include "image/window.h"
#include "ops/finish/text_module.h"

namespace hdrgrade {

// Left, centre and right along the top, and then along the bottom.
using EdgeTexts = std::array<std::u32string, 6>;

struct TextBox {
  Window box;
  Grid ink;  // How much of each of its pixels the text covers.
};

// No two boxes overlap, and no text leaves the picture: one that is too wide loses its middle. One that has no room at
// all, and a character that the font lacks, add to `warnings`.
std::vector<TextBox> Typeset(const Typeface& face, const EdgeTexts& texts, EmSize em, int width, int height,
                             std::vector<std::string>& warnings);

// Flush left, and in the middle of the area's height. `em` shrinks until they fit, but not below `least_em` pixels.
// Then a line that is too wide loses its middle, and those below the area are left out, with a warning.
std::vector<TextBox> TypesetLines(const Typeface& face, const std::vector<std::u32string>& lines, EmSize em,
                                  double least_em, const Window& area, std::vector<std::string>& warnings);

}  // namespace hdrgrade
