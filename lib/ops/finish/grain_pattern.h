// Noise that belongs to the picture, and not to its pixels: random values on a lattice, each spread by a Gaussian.
#pragma once

#include <cstdint>
#include <optional>

#include "image/axis_filter.h"
#include "image/grid.h"
#include "image/pixels.h"
#include "image/window.h"

namespace hdrgrade {

// Its mean is 0. From a longer side of kReferenceSide up its deviation is 1, and below that each pixel has its mean.
class GrainPattern {
 public:
  static constexpr double kReferenceSide = 1920;

  // `size` is the Gaussian's sigma, in pixels at the reference size. The pattern is laid over `picture`, and can be
  // read in `region`. It is 0 more than the picture's own size outside it.
  GrainPattern(double size, int64_t frame_number, const Window& picture, double pixel_aspect, const Window& region);

  // One thread's view.
  class Cursor {
   public:
    explicit Cursor(const GrainPattern& pattern);
    // It is valid until the next call.
    const Run& Read(int x, int y, int count);

   private:
    Run noise_;
    const GrainPattern& pattern_;
    Grid row_;  // The lattice's columns, at the height `y_`.
    std::optional<int> y_;
  };

 private:
  // From lattice points to pixels.
  struct Axis {
    int first_point = 0;
    int points = 0;
    AxisFilter filter;
  };
  static Axis AxisFor(double size, double longer_side, int first_pixel, int pixels);

  uint64_t seed_;
  Window area_;
  Axis across_, down_;
};

}  // namespace hdrgrade
