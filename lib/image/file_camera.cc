#include "image/file_camera.h"

#include <cmath>
#include <vector>

#include "base/text.h"

namespace hdrgrade {
namespace {

std::vector<double> NumbersOf(const MetadataItem& item) {
  const std::string text = TextOf(item);
  std::vector<double> numbers;
  for (const std::string_view part : Split(text, ',')) numbers.push_back(ParseNumber(Trim(part)).value_or(NAN));
  return numbers;
}

// OpenEXR's matrix takes row vectors, so its columns are the camera's axes.
std::optional<FileCamera::Pose> PoseOf(const std::vector<double>& m) {
  constexpr size_t kElements = 16;
  constexpr double kMostSkew = 1e-2;
  if (m.size() != kElements) return std::nullopt;
  FileCamera::Pose pose;
  Mat3 columns;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Vec3 column = columns.rows[axis] = {m[axis], m[4 + axis], m[8 + axis]};
    pose.axes.rows[axis] = Scaling(1 / std::sqrt(Dot(column, column))) * column;
  }
  if (!Near(pose.axes * Transposed(pose.axes), Mat3(), kMostSkew)) return std::nullopt;
  pose.position = Inverse(columns) * Vec3{-m[12], -m[13], -m[14]};
  return std::isfinite(Dot(pose.position, pose.position)) ? std::optional(pose) : std::nullopt;
}

}  // namespace

FileCamera CameraIn(std::span<const MetadataItem* const> attributes) {
  constexpr double kNarrowest = 0.01;
  constexpr double kWidest = 179;
  FileCamera camera;
  for (const MetadataItem* attribute : attributes) {
    if (attribute->name == "worldToCamera" && !camera.pose) camera.pose = PoseOf(NumbersOf(*attribute));
    // Arnold's and V-Ray's.
    if ((attribute->name != "CameraFov" && attribute->name != "cameraFov") || camera.fov) continue;
    const std::vector<double> fov = NumbersOf(*attribute);
    if (!fov.empty() && fov[0] >= kNarrowest && fov[0] <= kWidest) camera.fov = fov[0];
  }
  return camera;
}

}  // namespace hdrgrade
