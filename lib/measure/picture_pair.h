#pragma once

#include <functional>

#include "image/pixels.h"

namespace hdrgrade {

// Gives a run of a picture, counted from its top left. It is called from several threads at once.
using RunSource = std::function<void(int x, int y, int count, Pixels& out)>;

// Two pictures of one size: the one that is trusted, and the one that is tested.
struct PicturePair {
  int width = 0;
  int height = 0;
  RunSource golden;
  RunSource fresh;
  bool has_alpha = false;  // Either of them.

  Window window() const { return {0, 0, width, height}; }
};

}  // namespace hdrgrade
