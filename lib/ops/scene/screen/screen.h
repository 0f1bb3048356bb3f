#pragma once

#include <memory>

#include "ops/scene/screen/surfaces.h"

namespace hdrgrade {

// A Screen, and the normals in it.
inline constexpr Channel kSurfaces{"surfaces", 0, Channel::Content::kFrameData, false};
inline constexpr Channel kNormals{"normals", 0, Channel::Content::kFrameData, false};

// What no Screen can be made without. `user` is named if the file lacks it.
inline std::vector<PassRequest> SurfacePassesFor(const std::string& user, const Geometry& geometry) {
  std::vector passes = {geometry.DepthFor(user)};
  if (!geometry.fov) passes.push_back(Geometry::FieldOfViewFor(user));
  return passes;
}

// What the camera sees, for a frame's screen-space effects. It is the frame data of the steps from SurfaceReading to
// the last effect, and is freed then.
class Screen {
 public:
  // Soft terms are worked out on a grid with at most this many pixels on its longer side.
  static constexpr int kGridSide = 768;

  Screen(const Setup& setup, const Geometry& settings, const Pass& depth, const Pass& normals)
      : camera(settings, setup.frame.input.camera),
        full(ReadSurfaces(setup, camera, depth, normals)),
        factor(DivideUp(setup.frame.display().longer_side(), kGridSide)),
        shrunk_(factor > 1 ? Shrunk(full, factor) : Surfaces()) {}

  // For a step that reads kSurfaces.
  static const Screen& In(const Setup& setup) {
    Expect(setup.carried.Has(kSurfaces) && *setup.picture->frame_data,
           "an effect reads surfaces that it does not declare");
    return *static_cast<const Screen*>(setup.picture->frame_data->get());
  }

  const Surfaces& grid() const { return factor > 1 ? shrunk_ : full; }

  const Camera camera;
  const Surfaces full;
  const int factor;  // The side of a grid's pixel, in the frame's.

 private:
  Surfaces shrunk_;
};

}  // namespace hdrgrade
