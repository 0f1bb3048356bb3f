#pragma once

#include <algorithm>
#include <array>

#include "base/buffer.h"
#include "base/numbers.h"

namespace hdrgrade {

// A row of each of three channels, or of the first alone.
using ChannelRows = std::array<float*, 3>;

// A small planar float image, such as a mask or a glow. Rows are padded, so whole vectors may be stored into them.
class Grid {
 public:
  static constexpr int kPadding = 16;  // Floats: the widest vector.

  Grid() = default;
  // Uninitialised. `spare_rows` lie below the last.
  Grid(int width, int height, int channels = 3, int spare_rows = 0)
      : width_(width),
        height_(height),
        channels_(channels),
        stride_(Size(RoundUp(width + kPadding, kPadding))),
        buffer_(stride_ * Size(height + spare_rows) * Size(channels) * sizeof(float)) {}

  int width() const { return width_; }
  int height() const { return height_; }
  int channels() const { return channels_; }
  size_t stride() const { return stride_ * Size(channels_); }  // From a row to the next of its channel.
  bool empty() const { return width_ == 0; }
  float* Row(int channel, int y) const { return buffer_.as<float>() + Size(y * channels_ + channel) * stride_; }
  ChannelRows Rows(int y, int x = 0) const {
    return channels_ == 1 ? ChannelRows{Row(0, y) + x} : ChannelRows{Row(0, y) + x, Row(1, y) + x, Row(2, y) + x};
  }
  void Clear() { std::fill_n(Row(0, 0), stride_ * Size(height_) * Size(channels_), 0.F); }

 private:
  int width_ = 0;
  int height_ = 0;
  int channels_ = 0;
  size_t stride_ = 0;
  Buffer buffer_;
};

}  // namespace hdrgrade
