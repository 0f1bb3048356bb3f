#pragma once

#include <optional>
#include <span>

#include "color/matrix.h"
#include "image/metadata.h"

namespace hdrgrade {

// What a file's metadata says of its camera.
struct FileCamera {
  struct Pose {
    Mat3 axes;  // The rows are right, up and forward, in the world, with length 1.
    Vec3 position;
  };

  std::optional<double> fov;  // In degrees, across the display window.
  std::optional<Pose> pose;
};

// What is missing or makes no sense is left out.
FileCamera CameraIn(std::span<const MetadataItem* const> attributes);

}  // namespace hdrgrade
