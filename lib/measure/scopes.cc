#include "measure/scopes.h"
#include "color/primaries.h"

#include <algorithm>
#include <cmath>

namespace hdrgrade {

namespace {

int Bin(double fraction, int bins) { return std::clamp(Int(fraction * bins), 0, bins - 1); }

}  // namespace

Grid CountWaveform(const Grid& picture, int columns, int levels) {
  Grid counts(columns, levels);
  counts.Clear();
  for (int y = 0; y < picture.height(); ++y) {
    for (int c = 0; c < 3; ++c) {
      for (int x = 0; x < picture.width(); ++x) {
        counts.Row(
            c, Bin(1 - picture.Row(c, y)[x], counts.height()))[Bin((x + 0.5) / picture.width(), counts.width())] += 1;
      }
    }
  }
  return counts;
}

std::array<double, 2> VectorscopePlace(const Vec3& color) {
  // ITU-R BT.709, item 3.3.
  constexpr double kBlueSpan = 1.8556;
  constexpr double kRedSpan = 1.5748;
  constexpr double kScale = 0.9;  // Leaves a margin round the purest colours.
  const double luma = Dot(kRec709Luma, color);
  return {0.5 + (color[2] - luma) / kBlueSpan * kScale, 0.5 - (color[0] - luma) / kRedSpan * kScale};
}

Grid CountVectorscope(const Grid& picture, int side) {
  constexpr double kLeastValue = 1e-3;  // Black has no colour to show.
  constexpr int kTintPower = 3;         // Deepens the tint, which would be pale near the middle.
  Grid counts(side, side);
  counts.Clear();
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x) {
      const Vec3 color{picture.Row(0, y)[x], picture.Row(1, y)[x], picture.Row(2, y)[x]};
      const auto [u, v] = VectorscopePlace(color);
      const double largest = std::max({color[0], color[1], color[2], kLeastValue});
      for (int c = 0; c < 3; ++c)
        counts.Row(c, Bin(v, side))[Bin(u, side)] += Float(std::pow(color[Size(c)] / largest, kTintPower));
    }
  }
  return counts;
}

}  // namespace hdrgrade
