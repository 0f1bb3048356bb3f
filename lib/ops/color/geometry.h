#pragma once

#include <optional>
#include <string>

#include "image/pass.h"
#include "params/fields.h"

namespace hdrgrade {

// Where a frame's geometry is found and how it is seen, for every operator that reads it. Angles are in degrees.
struct Geometry {
  static constexpr float kFarthest = 1e8F;  // A depth above this is sky.
  enum class Depth { kPlanar, kRadial };
  enum class Up { kY, kZ };

  std::string depth = kAuto;
  std::string normal = kAuto;
  std::string albedo = kAuto;
  // Those that are not set come from the file.
  std::optional<double> fov, yaw, pitch, roll, height;
  Depth depth_kind = Depth::kPlanar;
  Up up = Up::kY;
  double sun_azimuth = 0;
  double sun_elevation = 45;

  bool operator==(const Geometry&) const = default;
  void Describe(FieldTable& table);
  PassRequest DepthFor(const std::string& user) const {
    return {PassRequest::Role::kDepth, depth, user, "input.depth"};
  }
  static PassRequest FieldOfViewFor(const std::string& user) {
    return {PassRequest::Role::kFieldOfView, kAuto, user, "camera.fov"};
  }
};

}  // namespace hdrgrade
