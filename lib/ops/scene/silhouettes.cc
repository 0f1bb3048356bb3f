#include "ops/scene/silhouettes.h"

#include <algorithm>

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/silhouettes.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// 1 for an opaque pixel, -1 for an empty one, and else 0.
void SortByCoverage(const ChannelRows& color, const float* alpha, int count, float* kinds) {
  for (int i = 0; i < count; i += kLanes) {
    const V most = hn::Max(Load(alpha + i), Largest({Load(color[0] + i), Load(color[1] + i), Load(color[2] + i)}));
    const V kind = Select(Load(alpha + i) >= 1.F, Splat(1), Select(most > 0.F, Splat(0), Splat(-1)));
    Store(OrZero(Ramp(Float(i)) < Float(count), kind), kinds + i);
  }
}

// `kinds` has a border of `reach` all round.
void FindSilhouette(const Grid& kinds, int reach, int y, std::vector<int>& columns) {
  const int count = kinds.width() - 2 * reach;
  for (int i = 0; i < count; i += kLanes) {
    const V own = Load(kinds.Row(0, y + reach) + i + reach);
    V low = own;
    V high = own;
    for (int dy = 0; dy <= 2 * reach; ++dy) {
      for (int dx = 0; dx <= 2 * reach; ++dx) {
        low = hn::Min(low, Load(kinds.Row(0, y + dy) + i + dx));
        high = hn::Max(high, Load(kinds.Row(0, y + dy) + i + dx));
      }
    }
    const Mask between = hn::And(own < 1.F, hn::And(low<0.F, high> 0.F));
    if (!Any(between)) continue;
    std::array<float, kLanes> found{};
    Store(OrZero(between, Splat(1)), found.data());
    for (int lane = 0; lane < std::min(kLanes, count - i); ++lane) {
      if (found[Size(lane)] > 0) columns.push_back(i + lane);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SortByCoverage);
HWY_EXPORT(FindSilhouette);

Silhouettes::Silhouettes(const FloatFrame& frame) : columns_(Size(frame.window.height)) {
  constexpr int kReach = 2;  // A pixel filter makes an edge up to two pixels wide.
  const int width = frame.window.width;
  const int height = frame.window.height;
  Grid kinds(width + 2 * kReach, height + 2 * kReach, 1);
  kinds.Clear();
  ParallelFor(height, [&](int y) {
    const auto row = [&](int c) { return frame.Plane(kColor, c).Row(0, y); };
    HWY_DYNAMIC_DISPATCH(SortByCoverage)
    ({row(0), row(1), row(2)}, frame.Plane(kAlpha).Row(0, y), width, kinds.Row(0, y + kReach) + kReach);
  });
  ParallelFor(height, [&](int y) { HWY_DYNAMIC_DISPATCH(FindSilhouette)(kinds, kReach, y, columns_[Size(y)]); });
}

// They are a hundredth of a frame or so, and are taken one by one.
void Silhouettes::EvenOut(const Grid& alpha, const InterleavedImage& colors) const {
  const int height = colors.height();
  const auto evened_at = [&](int x, int y) {
    Vec3 light{};
    double coverage = 0;
    for (int row = std::max(y - 1, 0); row <= std::min(y + 1, height - 1); ++row) {
      const std::vector<int>& columns = columns_[Size(row)];
      for (auto near = std::ranges::lower_bound(columns, x - 1); near != columns.end() && *near <= x + 1; ++near) {
        const float own = alpha.Row(0, row)[*near];
        coverage += own;
        for (size_t c = 0; c < 3 && own > 0; ++c) light[c] += colors.At(*near, row)[c];
      }
    }
    return Scaling(coverage > 0 ? alpha.Row(0, y)[x] / coverage : 0) * light;
  };
  std::vector<std::vector<Vec3>> evened(columns_.size());
  ParallelFor(height, [&](int y) {
    for (const int x : columns_[Size(y)]) evened[Size(y)].push_back(evened_at(x, y));
  });
  ParallelFor(height, [&](int y) {
    for (size_t i = 0; i < evened[Size(y)].size(); ++i)
      std::ranges::transform(evened[Size(y)][i], colors.At(columns_[Size(y)][i], y), Float<double>);
  });
}

}  // namespace hdrgrade
#endif
