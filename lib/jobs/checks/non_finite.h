#pragma once

#include <string>
#include <vector>

#include "image/unpack.h"
#include "io/reader.h"

namespace hdrgrade {

struct NonFiniteLayer {
  std::string layer;
  int64_t pixels;
  Window first;  // A pixel, from the display window's top left.
};

// The layers that have NaN, or infinity if they are colours. IDs do not count. `picture` is the survey of the input's
// own source, and the other layers are decoded here. Throws a file error.
std::vector<NonFiniteLayer> FindNonFinite(const Input& input, const Survey& picture, int64_t max_pixels);

// "NaN or infinity in 3 pixels of Depth, the first at 10,20".
std::string NonFiniteInWords(const std::vector<NonFiniteLayer>& layers);

}  // namespace hdrgrade
