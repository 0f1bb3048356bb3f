#include "ops/scene/screen/depth_bounds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/depth_bounds.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// The bounds of squares of `side` pixels: of other bounds, or of the surfaces' own w.
Plane BoundsOfSquares(const Plane& fine, bool is_depth, int side) {
  Plane squares(DivideUp(fine.width(), side), DivideUp(fine.height(), side), 2, 1, Surfaces::kOutside);
  RunWorkers(squares.height(), [&](Tasks& tasks) HWY_ATTR {
    const Grid columns(fine.width(), 1, 2);
    while (const auto row = tasks.Next()) {
      for (int x = 0; x < fine.width(); x += kLanes) {
        V nearest = Splat(Surfaces::kOutside);
        V farthest = nearest;
        for (int y = *row * side; y < std::min((*row + 1) * side, fine.height()); ++y) {
          const V w = Load(fine.At(DepthBounds::kNearest, x, y));
          nearest = hn::Max(nearest, w);
          farthest = hn::Max(
              farthest, is_depth ? Select(w > 0.F, hn::Neg(w), farthest) : Load(fine.At(DepthBounds::kFarthest, x, y)));
        }
        Store(nearest, columns.Row(DepthBounds::kNearest, 0) + x);
        Store(farthest, columns.Row(DepthBounds::kFarthest, 0) + x);
      }
      for (int c = 0; c < 2; ++c) {
        for (int x = 0; x < squares.width(); x += kLanes) {
          V most = Splat(Surfaces::kOutside);
          for (int i = 0; i < side; ++i)
            most =
                hn::Max(most, Gather(columns.Row(c, 0),
                                     Truncated(Min(Ramp(Float(x)) * Float(side) + Float(i), Float(fine.width() - 1)))));
          StoreInside(most, squares, c, x, *row);
        }
      }
    }
  });
  return squares;
}

Plane WithNeighbours(const Plane& squares) {
  Plane wider(squares.width(), squares.height(), 2, 0);
  ForEachVector(wider.width(), wider.height(), [&](int x, int y) HDRGRADE_KERNEL {
    for (int c = 0; c < 2; ++c) {
      V most = Splat(Surfaces::kOutside);
      for (int j = -1; j <= 1; ++j) {
        for (int i = -1; i <= 1; ++i) most = hn::Max(most, Load(squares.At(c, x + i, y + j)));
      }
      StoreInside(most, wider, c, x, y);
    }
  });
  return wider;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(BoundsOfSquares);
HWY_EXPORT(WithNeighbours);

DepthBounds::DepthBounds(const Surfaces& surfaces, int finest_side) {
  Plane squares;
  for (size_t level = 0; level < levels.size(); ++level) {
    sides[level] = level == 0 ? finest_side : sides[level - 1] * kGrowth;
    squares = HWY_DYNAMIC_DISPATCH(BoundsOfSquares)(level == 0 ? surfaces.depth : squares, level == 0,
                                                    level == 0 ? finest_side : kGrowth);
    levels[level] = HWY_DYNAMIC_DISPATCH(WithNeighbours)(squares);
  }
}

}  // namespace hdrgrade
#endif
