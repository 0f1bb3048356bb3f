#pragma once

#include <optional>

#include "color/matrix.h"

namespace hdrgrade {

// What a file's metadata says of its camera.
struct FileCamera {
  static constexpr double kEyeHeight = 1.7;  // For a camera whose height nothing gives.

  struct Pose {
    Mat3 axes;  // The rows are right, up and forward, in the world, with length 1.
    Vec3 position;
    bool is_y_up = false;  // Whatever camera.up says, since its renderer has only one vertical.
  };

  std::optional<double> fov;  // In degrees, across the display window.
  std::optional<Pose> pose;
};

}  // namespace hdrgrade
