#pragma once

#include <algorithm>
#include <cstdint>

namespace hdrgrade {

inline constexpr int64_t kMaxSide = 65536;  // Of any picture.

// A rectangle of pixels. Readers keep every coordinate within +-2^29, so sums and differences fit an int.
struct Window {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  int right() const { return x + width; }    // One past the last column.
  int bottom() const { return y + height; }  // One past the last row.
  bool empty() const { return width <= 0 || height <= 0; }
  int64_t area() const { return int64_t{width} * height; }
  int longer_side() const { return std::max(width, height); }
  bool has_row(int row) const { return row >= y && row < bottom(); }
  bool Contains(const Window& other) const {
    return other.x >= x && other.y >= y && other.right() <= right() && other.bottom() <= bottom();
  }
  // Its place counted from the top left of `origin`.
  Window From(const Window& origin) const { return {x - origin.x, y - origin.y, width, height}; }
  bool operator==(const Window&) const = default;
};

inline Window Intersection(const Window& a, const Window& b) {
  const int x = std::max(a.x, b.x);
  const int y = std::max(a.y, b.y);
  const Window both{x, y, std::min(a.right(), b.right()) - x, std::min(a.bottom(), b.bottom()) - y};
  return both.empty() ? Window() : both;
}

inline Window Union(const Window& a, const Window& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  return {x, y, std::max(a.right(), b.right()) - x, std::max(a.bottom(), b.bottom()) - y};
}

}  // namespace hdrgrade
