// Turns the rows of a TIFF that is not plain grey or RGB into rows that are.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "io/raster/module.h"

namespace hdrgrade {

// How a file stores its pixels, in the terms of TIFF 6.0. The samples of a pixel lie together.
struct StoredSamples {
  uint16_t photometric = 0;
  int bits = 0;
  std::optional<SampleType> type;  // Not set unless a plane can hold one as it is.
  int count = 0;                   // In a pixel.
  std::vector<uint16_t> extras;    // What those after the colours are for.
  std::vector<uint16_t> palette;   // All reds, then all greens, then all blues.
};

struct SampleConversion {
  SampleType type;
  int planes;
  int alpha = -1;  // Which stored sample it is.
  std::function<void(const uint8_t* stored, size_t pixels, uint8_t* plain)> convert_row;
};

// For palettes, grey in under 8 bits, CMYK and surplus channels. Not set for anything else.
std::optional<SampleConversion> ConversionFor(const StoredSamples& stored);

}  // namespace hdrgrade
