// What a contact sheet decides for all of its cells.
#pragma once

#include "preset/settings.h"

namespace hdrgrade {

// Whether a key is one of those, so that it cannot differ from cell to cell.
bool IsDecidedBySheet(std::string_view key);

// Each cell is flattened, so many pixels wide, and stored as the first asks. That one also loads the labels' font.
void FitToCells(std::vector<Settings>& cells, int width);

// With which a picture in sRGB comes out as it is, apart from the crop, size and encoding that `cell` has.
Settings WithoutLook(const Settings& cell);

// The built-in presets that can be told apart in small sRGB pictures.
std::vector<std::string> PresetsToCompare();
// The names that --tonemap takes, without OpenColorIO's if that has no config.
std::vector<std::string> TonemapsToCompare(const Settings& settings);

}  // namespace hdrgrade
