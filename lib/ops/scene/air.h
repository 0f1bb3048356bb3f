#pragma once

#include "color/matrix.h"

namespace hdrgrade {

// The fog of one frame. Heights run from 0 at its base to 1 at its top.
struct Air {
  float density;
  float farthest;  // As the depth pass measures it.
  bool has_radial_depth;
  bool thins_out;
  float camera_height;
  Vec3 climb;  // The change of height along each of the camera's axes.
};

}  // namespace hdrgrade
