#pragma once

#include "image/grid.h"

namespace hdrgrade {

// Channels of floats, with a margin around them that kernels may read.
class Plane {
 public:
  Plane() = default;
  // The margin holds `outside`. The rest is uninitialised.
  Plane(int width, int height, int channels, int margin, float outside = 0)
      : width_(width), height_(height), margin_(margin), grid_(width + 2 * margin, height + 2 * margin, channels) {
    for (int y = -margin; y < height + margin; ++y) {
      for (int c = 0; c < channels; ++c) {
        std::fill(At(c, -margin, y), At(c, 0, y), outside);
        std::fill(At(c, y >= 0 && y < height ? width : 0, y), At(c, width + margin + Grid::kPadding, y), outside);
      }
    }
  }

  int width() const { return width_; }
  int height() const { return height_; }
  int channels() const { return grid_.channels(); }
  int stride() const { return Int(grid_.stride()); }  // From a row to the next of its channel.
  float* At(int channel, int x, int y) const { return grid_.Row(channel, y + margin_) + margin_ + x; }

 private:
  int width_ = 0;
  int height_ = 0;
  int margin_ = 0;
  Grid grid_;
};

}  // namespace hdrgrade
