#pragma once

#include <vector>

#include "color/matrix.h"

namespace hdrgrade {

// What a .cube file holds: a 1D table, a 3D table, or the first feeding the second.
struct CubeLut {
  // Floats for each entry: red, green, blue and one unused, so that an entry is one 128-bit load.
  static constexpr size_t kStride = 4;

  struct Table {
    int size = 0;  // Points a side; 0 if the file has no such table.
    Vec3 low{0, 0, 0};
    Vec3 high{1, 1, 1};
    std::vector<float> entries;  // In 3D, red changes fastest.
  };

  Table shaper;
  Table cube;
  // The table takes, or gives, video-range values: 64 to 940 of 1023.
  bool video_range_in = false;
  bool video_range_out = false;
};

}  // namespace hdrgrade
