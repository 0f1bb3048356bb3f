#pragma once

#include <memory>

#include "ops/scene/screen/surfaces.h"

namespace hdrgrade {

// What a frame's screen-space effects share while they are prepared.
class Screen {
 public:
  // Soft terms are worked out on a grid with at most this many pixels on its longer side.
  static constexpr int kGridSide = 768;

  Screen(const Setup& setup, const GeometrySettings& settings, const Pass& depth, const Pass& normals)
      : camera(settings, setup.frame.input.camera),
        full(ReadSurfaces(setup, camera, depth, normals)),
        factor(DivideUp(setup.frame.display().longer_side(), kGridSide)),
        shrunk_(factor > 1 ? Shrunk(full, factor) : Surfaces()) {}

  const Surfaces& grid() const { return factor > 1 ? shrunk_ : full; }

  const Camera camera;
  const Surfaces full;
  const int factor;  // The side of a grid's pixel, in the frame's.
  // The colours as the effects so far have left them. One stage shows it, for them all.
  std::shared_ptr<Plane> result;

 private:
  Surfaces shrunk_;
};

}  // namespace hdrgrade
