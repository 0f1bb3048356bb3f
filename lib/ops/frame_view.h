#pragma once

#include <functional>

#include "image/pixels.h"
#include "image/window.h"

namespace hdrgrade {

// The exposed frame, for the operators that must see all of it. Places count from the display window's top left.
struct FrameView {
  Window display;
  Window data;
  // Safe from any thread. Outside the data window it gives the padding.
  std::function<void(int x, int y, int count, Pixels& out)> read;
};

}  // namespace hdrgrade
