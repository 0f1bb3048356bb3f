#include "io/layers/camera_tags.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/text.h"
#include "io/layers/renderers.h"

namespace hdrgrade {
namespace {

using HeaderItems = std::span<const MetadataItem* const>;
using Pose = FileCamera::Pose;

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

std::vector<double> NumbersOf(const MetadataItem& item) {
  const std::string text = TextOf(item);
  std::vector<double> numbers;
  for (const std::string_view part : Split(text, ',')) numbers.push_back(ParseNumber(Trim(part)).value_or(NAN));
  return numbers;
}

std::vector<double> NumbersNamed(std::string_view name, HeaderItems attributes) {
  const auto found = std::ranges::find(attributes, name, &MetadataItem::name);
  return found == attributes.end() ? std::vector<double>() : NumbersOf(**found);
}

Vec3 UnitOf(const Vec3& v) { return Scaling(1 / std::sqrt(Dot(v, v))) * v; }
Vec3 CrossOf(const Vec3& a, const Vec3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
Vec3 Mixed(double a, const Vec3& u, double b, const Vec3& v) {
  return {a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]};
}

// As OpenEXR has it, for row vectors: the translation is in the last row.
struct Matrix44 {
  std::array<double, 16> m;

  static std::optional<Matrix44> Named(std::string_view name, HeaderItems attributes) {
    Matrix44 matrix{};
    const std::vector<double> numbers = NumbersNamed(name, attributes);
    if (numbers.size() != matrix.m.size()) return std::nullopt;
    std::ranges::copy(numbers, matrix.m.begin());
    return matrix;
  }
  // Both are without their fourth element.
  Vec3 row(size_t i) const { return {m[4 * i], m[4 * i + 1], m[4 * i + 2]}; }
  Vec3 column(size_t i) const { return {m[i], m[4 + i], m[8 + i]}; }
  Matrix44 Transposed() const {
    Matrix44 other{};
    for (size_t i = 0; i < m.size(); ++i) other.m[i] = m[i % 4 * 4 + i / 4];
    return other;
  }
  // For a matrix without perspective, whose translation shows which way it is stored.
  Matrix44 ForRowVectors() const { return column(3) != Vec3{} && row(3) == Vec3{} ? Transposed() : *this; }
};

std::optional<Pose> CheckedPose(const Vec3& right, const Vec3& up, const Vec3& forward, const Vec3& position) {
  constexpr double kMostSkew = 1e-2;
  const Pose pose{FromRows(UnitOf(right), UnitOf(up), UnitOf(forward)), position};
  const bool is_sound =
      Near(pose.axes * Transposed(pose.axes), Mat3(), kMostSkew) && std::isfinite(Dot(position, position));
  return is_sound ? std::optional(pose) : std::nullopt;
}

// Where those three columns all give 0.
Vec3 CentreOfProjection(const Matrix44& m, size_t a, size_t b, size_t c) {
  return Inverse(FromRows(m.column(a), m.column(b), m.column(c))) * Vec3{-m.m[12 + a], -m.m[12 + b], -m.m[12 + c]};
}

// Unreal's angles have the senses of camera.yaw, camera.pitch and camera.roll, and its z is the height.
std::optional<Pose> UnrealPose(std::string_view prefix, HeaderItems attributes) {
  const auto number = [&](const char* name, double otherwise) {
    const std::vector<double> numbers = NumbersNamed(std::string(prefix) + name, attributes);
    return numbers.empty() ? otherwise : numbers.front();
  };
  const double pitch = number("curRot/pitch", NAN) * kRadiansPerDegree;
  const double yaw = number("curRot/yaw", 0) * kRadiansPerDegree;
  const double roll = number("curRot/roll", 0) * kRadiansPerDegree;
  if (!std::isfinite(pitch + yaw + roll)) return std::nullopt;
  const Vec3 right{std::cos(yaw), 0, std::sin(yaw)};
  const Vec3 ahead{std::sin(yaw), 0, -std::cos(yaw)};
  const Vec3 vertical{0, 1, 0};
  const Vec3 up = Mixed(std::cos(pitch), vertical, -std::sin(pitch), ahead);
  auto pose = CheckedPose(
      Mixed(std::cos(roll), right, -std::sin(roll), up), Mixed(std::sin(roll), right, std::cos(roll), up),
      Mixed(std::sin(pitch), vertical, std::cos(pitch), ahead), {0, number("curPos/z", FileCamera::kEyeHeight), 0});
  if (pose) pose->is_y_up = true;
  return pose;
}

std::optional<Pose> PoseIn(const Renderer::Pose& stored, HeaderItems attributes) {
  if (stored.form == Renderer::PoseForm::kUnrealRotator) return UnrealPose(stored.attribute, attributes);
  const auto matrix = Matrix44::Named(stored.attribute, attributes);
  if (!matrix) return std::nullopt;
  const Matrix44 m = matrix->ForRowVectors();
  if (stored.form == Renderer::PoseForm::kCameraToWorld) {
    // The world is right-handed, so a mirrored matrix has the camera's z reversed, as Redshift's from Houdini do.
    const bool is_mirrored = Dot(CrossOf(m.row(0), m.row(1)), m.row(2)) < 0;
    return CheckedPose(m.row(0), m.row(1), Scaling(is_mirrored ? 1 : -1) * m.row(2), m.row(3));
  }
  return CheckedPose(m.column(0), m.column(1), m.column(2), CentreOfProjection(m, 0, 1, 2));
}

std::optional<double> CheckedFov(double degrees) {
  constexpr double kNarrowest = 0.01;
  constexpr double kWidest = 179;
  return degrees >= kNarrowest && degrees <= kWidest ? std::optional(degrees) : std::nullopt;
}

// Several cameras' attributes count only if they agree.
std::optional<double> FovIn(std::string_view name, HeaderItems attributes) {
  std::optional<double> fov;
  for (const MetadataItem* attribute : attributes) {
    if (!MatchesGlob(name, attribute->name)) continue;
    const std::vector<double> numbers = NumbersOf(*attribute);
    const auto own = numbers.empty() ? std::nullopt : CheckedFov(numbers.front());
    if (fov && own && fov != own && IsGlob(name)) return std::nullopt;
    if (!fov) fov = own;
  }
  return fov;
}

// In a perspective projection z and w both grow along the camera's axis, and w by about one for each unit. This is how
// far the matrix is from that last; infinite if it is no such projection.
double ProjectionWarning(const Matrix44& m) {
  constexpr double kLeastCosine = 0.9999;
  const bool is_parallel = std::abs(Dot(UnitOf(m.column(2)), UnitOf(m.column(3)))) > kLeastCosine;
  return is_parallel ? std::abs(std::log(Dot(m.column(3), m.column(3)))) : INFINITY;
}

FileCamera CameraOfProjection(Matrix44 m) {
  const bool is_orthographic = m.m[15] == 1 && (m.column(3) == Vec3{} || m.row(3) == Vec3{});
  if (ProjectionWarning(m.Transposed()) < ProjectionWarning(m)) m = m.Transposed();
  if (is_orthographic || !std::isfinite(ProjectionWarning(m))) return {};
  const Vec3 forward = m.column(3);
  const double squared = Dot(forward, forward);
  // The axis lands at 0 on a screen from -1 to 1, and at a half on OpenEXR's, which runs from 0 to 1 with y down.
  const double x = Dot(m.column(0), forward) / squared;
  const double y = Dot(m.column(1), forward) / squared;
  const bool is_standard = std::hypot(x - 0.5, y - 0.5) < std::hypot(x, y);
  const Vec3 right = Mixed(1, m.column(0), -x, forward);
  const Vec3 up = Scaling(is_standard ? -1 : 1) * Mixed(1, m.column(1), -y, forward);
  const double tangent = (is_standard ? 0.5 : 1) * std::sqrt(squared / Dot(right, right));
  return {CheckedFov(2 * std::atan(tangent) / kRadiansPerDegree),
          CheckedPose(right, up, forward, CentreOfProjection(m, 0, 1, 3))};
}

}  // namespace

FileCamera CameraIn(HeaderItems attributes) {
  FileCamera camera;
  for (const Renderer& renderer : Renderers()) {
    if (renderer.pose && !camera.pose) camera.pose = PoseIn(*renderer.pose, attributes);
    for (const std::string_view name : renderer.fov) camera.fov = camera.fov ? camera.fov : FovIn(name, attributes);
  }
  // A projection fills in what is not said outright.
  for (const Renderer& renderer : Renderers()) {
    const auto projection = Matrix44::Named(renderer.projection, attributes);
    const FileCamera projected = projection ? CameraOfProjection(*projection) : FileCamera();
    camera = {camera.fov ? camera.fov : projected.fov, camera.pose ? camera.pose : projected.pose};
  }
  return camera;
}

}  // namespace hdrgrade
