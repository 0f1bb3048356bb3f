// A colourist's scopes of a graded sRGB picture, as inline SVG.
#pragma once

#include <string>

#include "image/grid.h"
#include "jobs/page/plot.h"

namespace hdrgrade {

// How often each channel has each value.
std::string Histogram(const Grid& picture, Plot::Layout layout = Plot::Layout::kLabelled);
// Each channel's values, column by column.
std::string Waveform(const Grid& picture, Plot::Layout layout = Plot::Layout::kLabelled);
// BT.709 chroma, with targets for the primaries and secondaries at 75%.
std::string Vectorscope(const Grid& picture);

}  // namespace hdrgrade
