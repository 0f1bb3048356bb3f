// One frame from the planes of several sources.
#pragma once

#include <memory>
#include <vector>

#include "image/source.h"

namespace hdrgrade {

// Some of a source's planes. Its display window is laid on the frame's.
struct JoinedPlanes {
  std::shared_ptr<const RowSource> source;
  std::vector<int> planes;
};

// The planes of `spec` are all of `own`'s, and then those of the others in turn. Each is 0 outside its source's data
// window.
std::shared_ptr<const RowSource> JoinSources(ImageSpec spec, std::shared_ptr<const RowSource> own,
                                             std::vector<JoinedPlanes> others);

// Where a window of one picture lies in another whose display window it is laid on.
Window MovedWith(const Window& window, const Window& from_display, const Window& to_display);

struct PlacedPlane {
  const Planes& planes;
  int plane;
  Window data;         // In the coordinates of the frame that it is copied into.
  int rows_moved = 0;  // How much further down that is than in `planes`.
};
// Fills rows `begin` to `end` of one of a frame's planes from a plane of the same type that has another window.
void CopyIntoWindow(const PlacedPlane& from, const ImageSpec& frame, int begin, int end, int plane, const Planes& out);

}  // namespace hdrgrade
