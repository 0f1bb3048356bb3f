#include "color/matrix.h"

#include <cmath>

namespace hdrgrade {
namespace {

template <class Element>
Mat3 Build(const Element& element) {
  Mat3 m;
  for (size_t i = 0; i < 3; ++i) {
    for (size_t j = 0; j < 3; ++j) m.rows[i][j] = element(i, j);
  }
  return m;
}

}  // namespace

Vec3 operator*(const Mat3& m, const Vec3& v) { return {Dot(m[0], v), Dot(m[1], v), Dot(m[2], v)}; }

Mat3 operator*(const Mat3& a, const Mat3& b) {
  return Build([&](size_t i, size_t j) { return Dot(a[i], {b[0][j], b[1][j], b[2][j]}); });
}

Mat3 Inverse(const Mat3& m) {
  const auto cofactor = [&](size_t i, size_t j) {
    const Vec3& a = m[(i + 1) % 3];
    const Vec3& b = m[(i + 2) % 3];
    return a[(j + 1) % 3] * b[(j + 2) % 3] - a[(j + 2) % 3] * b[(j + 1) % 3];
  };
  const double determinant = Dot(m[0], {cofactor(0, 0), cofactor(0, 1), cofactor(0, 2)});
  return Build([&](size_t i, size_t j) { return cofactor(j, i) / determinant; });
}

Mat3 Mix(const Mat3& a, const Mat3& b, double t) {
  return Build([&](size_t i, size_t j) { return std::lerp(a[i][j], b[i][j], t); });
}

bool Near(const Mat3& a, const Mat3& b, double tolerance) {
  for (size_t i = 0; i < 9; ++i) {
    if (!(std::abs(a[i / 3][i % 3] - b[i / 3][i % 3]) <= tolerance)) return false;
  }
  return true;
}

}  // namespace hdrgrade
