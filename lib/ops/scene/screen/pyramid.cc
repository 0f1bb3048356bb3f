#include "ops/scene/screen/pyramid.h"

#include "image/gaussian.h"
#include "ops/finish/premultiply.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/pyramid.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

constexpr int kChannels = Pyramid::kWeight + 1;

// `sums` is a row of weighted colours and their weights, summed over `side` rows. It is 0 past the picture's edge.
void StoreSquares(const Grid& sums, int side, int width, const Pyramid& pyramid, int row) {
  const Plane& levels = pyramid.levels;
  for (int x = 0; x < width; x += kLanes) {
    const VInt first = Truncated(Min(Ramp(Float(x)), Float(width - 1))) * SplatInt(side);
    V totals[kChannels];
    for (int c = 0; c < kChannels; ++c) {
      totals[c] = Splat(0);
      for (int i = 0; i < side; ++i) totals[c] = totals[c] + Gather(sums.Row(c, 0) + i, first);
    }
    const V per_weight = 1.F / Max(totals[Pyramid::kWeight], kLeastAlpha);
    for (int c = 0; c < kChannels; ++c) {
      totals[c] = totals[c] * (c == Pyramid::kWeight ? Splat(1 / Float(side * side)) : per_weight);
      Store(totals[c], levels.At(c, x, row));
    }
    hn::StoreInterleaved4(totals[0], totals[1], totals[2], totals[Pyramid::kWeight], kFloats,
                          pyramid.squares.At(0, 4 * x, row));
  }
}

HWY_INLINE void AddWeighted(const Rgb& color, V weight, const Grid& sums, int x) {
  const V values[kChannels] = {color.r * weight, color.g * weight, color.b * weight, weight};
  for (int c = 0; c < kChannels; ++c) Store(Load(sums.Row(c, 0) + x) + values[c], sums.Row(c, 0) + x);
}

// A square on an outline stands for the surface in its middle, and must not take the other's colour.
HWY_INLINE Mask IsOnGridsSurface(const Screen& screen, int x, int y) {
  constexpr float kSlopeTolerance = 4;  // In dz/dx.
  const Surfaces& grid = screen.grid();
  const Facet facet = LoadFacet(screen.full, x, y);
  const int middle = screen.factor / 2;
  const int row = y / screen.factor;
  const V column = Min(hn::Floor(Ramp(Float(x) + 0.5F) * (1 / Float(screen.factor))), Float(grid.width() - 1));
  const V there = facet.Beside(column * Float(screen.factor) - Ramp(Float(x - middle)),
                               Splat(Float(row * screen.factor + middle - y)));
  return hn::Abs(there - Gather(grid.depth.At(0, 0, row), Truncated(column))) <
         facet.w * (kSlopeTolerance * grid.pixel() + 4 * grid.precision);
}

// Light from a small, very bright spot would be found by some pixels' samples and not by their neighbours'. So none may
// be far above the power mean of its surroundings, which a wide patch of sun raises and a lamp does not.
void DimSpots(const Surfaces& grid, const Pyramid& pyramid) {
  constexpr double kSigma = 0.04;  // Of the longer side.
  constexpr float kMostOverMean = 6;
  const Plane& levels = pyramid.levels;
  const auto color_at = [&](int x, int y) HDRGRADE_KERNEL {
    return Rgb{Load(levels.At(0, x, y)), Load(levels.At(1, x, y)), Load(levels.At(2, x, y))};
  };
  const Grid roots(grid.width(), grid.height(), 1);
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    Store(Pow(Largest(color_at(x, y)), 1.F / 3), roots.Row(0, y) + x);
  });
  const double sigma = kSigma * std::max(grid.width(), grid.height());
  const StretchedGrid blurred = GaussianBlurred(roots, sigma, sigma);
  const Grid means = Resample(*blurred.grid, blurred.across, blurred.down);
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const V root = Load(means.Row(0, y) + x);
    Rgb c = color_at(x, y);
    c = c * ClampNan(root * root * root * kMostOverMean / Max(Largest(c), kTiny), 0, 1);
    Store(c.r, levels.At(0, x, y));
    Store(c.g, levels.At(1, x, y));
    Store(c.b, levels.At(2, x, y));
    hn::StoreInterleaved4(c.r, c.g, c.b, Load(levels.At(Pyramid::kWeight, x, y)), kFloats,
                          pyramid.squares.At(0, 4 * x, y));
  });
}

}  // namespace

Pyramid BuildPyramid(const Screen& screen, const WholeFrame& picture,
                     const std::function<Pyramid::Painter()>& new_painter, bool dims_spots) {
  int width = screen.grid().width();
  int height = screen.grid().height();
  const int rows = RoundUp(height, Pyramid::kCoarsest);
  Pyramid pyramid{rows, Plane(width, 2 * rows, kChannels, 0), Plane(4 * RoundUp(width, kMostLanes), 2 * rows, 1, 0)};
  const Plane& levels = pyramid.levels;
  RunWorkers(height, [&](Tasks& tasks) HWY_ATTR {
    WholeFrame::Reader reader(picture);
    const Pyramid::Painter paint = new_painter();
    Grid sums(width * screen.factor, 1, kChannels);
    Pixels run;
    while (const auto row = tasks.Next()) {
      sums.Clear();
      for (int y = *row * screen.factor; y < std::min((*row + 1) * screen.factor, screen.full.height()); ++y) {
        ForEachRun(0, screen.full.width(), [&](int x, int count) HWY_ATTR {
          run = reader.Read(x, y, count);
          paint(run);
          for (int i = 0; i < count; i += kLanes) {
            const Mask counts = IsOnGridsSurface(screen, x + i, y);
            AddWeighted(Select(counts, Positive(LoadRgb(run, i)), Grey(Splat(0))), OrZero(counts, Load(run.alpha, i)),
                        sums, x + i);
          }
        });
      }
      StoreSquares(sums, screen.factor, width, pyramid, *row);
    }
  });
  if (dims_spots) DimSpots(screen.grid(), pyramid);
  Grid sums(width + 1, 1, kChannels);
  for (int side = 1, top = 0; side < Pyramid::kCoarsest; top += rows / side, side *= 2) {
    for (int y = 0; y < height; ++y) {
      if (y % 2 == 0) sums.Clear();
      for (int x = 0; x < width; x += kLanes) {
        const auto at = [&](int c) HDRGRADE_KERNEL {
          return OrZero(Ramp(Float(x)) < Float(width), Load(levels.At(c, x, top + y)));
        };
        AddWeighted({at(0), at(1), at(2)}, at(Pyramid::kWeight), sums, x);
      }
      if (y % 2 == 1 || y + 1 == height) StoreSquares(sums, 2, DivideUp(width, 2), pyramid, top + rows / side + y / 2);
    }
    width = DivideUp(width, 2);
    height = DivideUp(height, 2);
  }
  return pyramid;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(BuildPyramid);

Pyramid BuildPyramid(const Screen& screen, const WholeFrame& picture,
                     const std::function<Pyramid::Painter()>& new_painter) {
  return HWY_DYNAMIC_DISPATCH(BuildPyramid)(screen, picture, new_painter, false);
}

Pyramid BuildPyramid(const Screen& screen, const WholeFrame& picture) {
  return HWY_DYNAMIC_DISPATCH(BuildPyramid)(screen, picture, UnpremultiplyStage, true);
}

}  // namespace hdrgrade
#endif
