#pragma once

#include <vector>

#include "image/float_frame.h"
#include "ops/scene/oidn.h"

namespace hdrgrade {

// The soft pixels between opaque things and empty ones. There the denoiser leaves colour and alpha with different
// errors, which show as a dotted line against a bright background. It lives while one frame is denoised.
class Silhouettes {
 public:
  // From the colour and alpha as rendered: each pixel that is not opaque, and whose 5 x 5 block has one that is, and
  // one that is clear and black. Glass, smoke and glows have no such pixels.
  explicit Silhouettes(const FloatFrame& frame);

  // Gives each of them its alpha times the mean own colour of those in its 3 x 3 block.
  void EvenOut(const Grid& alpha, const InterleavedImage& colors) const;

 private:
  std::vector<std::vector<int>> columns_;  // For each row, rising.
};

}  // namespace hdrgrade
