#pragma once

#include <vector>

#include "image/grid.h"
#include "image/pixels.h"

namespace hdrgrade {

// A whole picture as named planes of floats: what an operator takes in order to read distant pixels, and what it gives
// as its result. WholeFrame::Copy fills one. The stages that read it own it together, so it lives until the frame's
// last output is written. As with a Grid, a const one can still be written to.
class FloatFrame {
 public:
  // `place` counts from the display window's top left. The pixels are uninitialised.
  FloatFrame(const Window& place, const Channels& held);

  // Its first pixel is the window's. A row and a column of zeros follow the last, for bilinear reads that give them no
  // weight. All planes have the same stride.
  const Grid& Plane(const Channel& channel, int plane = 0) const;

  // Keeps the frame's channels of a run that lies within the window.
  void Store(const Pixels& run) const;
  // Gives the run those channels where it overlaps the window, and leaves the rest.
  void Load(Pixels& run) const;

  const Window window;
  const Channels channels;

 private:
  struct NamedPlane {
    Channel channel;
    int plane;
    Grid values;
  };

  std::vector<NamedPlane> planes_;
};

}  // namespace hdrgrade
