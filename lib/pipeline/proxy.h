#pragma once

#include "pipeline/frame.h"
#include "pipeline/plan.h"

namespace hdrgrade {

// A small copy of a held frame and its passes, on which any plan gives nearly the frame's picture in a fraction of the
// time. Light is averaged, and data such as depth and IDs is sampled. Whoever grades a frame again and again keeps one
// beside it. It has no overscan.
class Proxy {
 public:
  // The frame must be held, and outlive it. The proxy's longer side has at most `side` pixels.
  Proxy(Frame& full, int side);

  Frame& frame() { return small_; }
  // After Frame::Widen, once the frame is held again.
  void Widen();

  // Shrinks the result of the longest beginning of the plan that the frame has kept, so that the proxy goes on from
  // there. Returns how many steps that is.
  size_t TakeResultFor(const Plan& plan);

 private:
  Frame& full_;
  const int side_;
  Frame small_;
  std::optional<Key> taken_;
};

// A window of a picture `from`, at the same place in a picture of the size `to`. It has at least one pixel.
Window ScaledWindow(const Window& window, const Window& from, const Window& to);

}  // namespace hdrgrade
