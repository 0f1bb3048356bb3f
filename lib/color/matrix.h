#pragma once

#include <array>
#include <cstddef>

namespace hdrgrade {

using Vec3 = std::array<double, 3>;

struct Mat3 {
  std::array<Vec3, 3> rows = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  const Vec3& operator[](size_t row) const { return rows[row]; }
};

constexpr Mat3 FromRows(const Vec3& a, const Vec3& b, const Vec3& c) { return {{a, b, c}}; }
constexpr Mat3 Diagonal(const Vec3& d) { return FromRows({d[0], 0, 0}, {0, d[1], 0}, {0, 0, d[2]}); }
constexpr Mat3 Scaling(double s) { return Diagonal({s, s, s}); }
constexpr double Dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
constexpr Vec3 Ratio(const Vec3& a, const Vec3& b) { return {a[0] / b[0], a[1] / b[1], a[2] / b[2]}; }
constexpr Mat3 Transposed(const Mat3& m) {
  const auto& [a, b, c] = m.rows;
  return FromRows({a[0], b[0], c[0]}, {a[1], b[1], c[1]}, {a[2], b[2], c[2]});
}

Vec3 operator*(const Mat3& m, const Vec3& v);
Mat3 operator*(const Mat3& a, const Mat3& b);
Mat3 Inverse(const Mat3& m);
Mat3 Mix(const Mat3& a, const Mat3& b, double t);
// False if either holds NaN.
bool Near(const Mat3& a, const Mat3& b, double tolerance);

}  // namespace hdrgrade
