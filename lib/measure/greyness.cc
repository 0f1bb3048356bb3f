#include "measure/greyness.h"

#include <numbers>
#include <vector>

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/greyness.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

HWY_INLINE Rgb LoadRgb(const Grid& grid, int x, int y) {
  return {Load(grid.Row(0, y) + x), Load(grid.Row(1, y) + x), Load(grid.Row(2, y) + x)};
}

HWY_INLINE void StoreRgb(const Rgb& c, const Grid& grid, int x, int y) {
  Store(c.r, grid.Row(0, y) + x);
  Store(c.g, grid.Row(1, y) + x);
  Store(c.b, grid.Row(2, y) + x);
}

HWY_INLINE V Ln(V x) { return Log2(x) * Float(std::numbers::ln2); }

Grid Averaged(const Grid& grid, int side) {
  const std::vector<double> weights(Size(side), 1.0 / side);
  return Resample(grid, BlurFilter(grid.width(), weights, 1, AxisFilter::Edge::kClamp),
                  BlurFilter(grid.height(), weights, 1, AxisFilter::Edge::kClamp));
}

// A grid with one more column on each side, which repeat the edges.
class Bordered {
 public:
  Bordered(int width, int height) : grid_(width + 2, height, 1) { grid_.Clear(); }

  float* Row(int y) const { return grid_.Row(0, std::clamp(y, 0, grid_.height() - 1)) + 1; }
  void EndRow(int y) const {
    Row(y)[-1] = Row(y)[0];
    Row(y)[grid_.width() - 2] = Row(y)[grid_.width() - 3];
  }

  HWY_INLINE V Neighbours(int x, int y) const {
    return Load(Row(y - 1) + x) + Load(Row(y + 1) + x) + Load(Row(y) + x - 1) + Load(Row(y) + x + 1);
  }
  HWY_INLINE V Laplacian(int x, int y) const { return Neighbours(x, y) - 4.F * Load(Row(y) + x); }

 private:
  Grid grid_;
};

}  // namespace

Greyness GreynessOf(const Grid& colors, const Grid& weights, const Mat3& to_cones) {
  constexpr int kWindow = 7;
  const int width = colors.width();
  const int height = colors.height();
  const auto for_each = [&](const auto& step, const auto& end_row) HDRGRADE_KERNEL {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; x += kLanes) step(x, y);
      end_row(y);
    }
  };
  const auto nothing = [](int /*y*/) {};

  const Matrix matrix(to_cones);
  const Grid cones(width, height);
  const std::array<Bordered, 5> planes{
      {{width, height}, {width, height}, {width, height}, {width, height}, {width, height}}};
  const Bordered &first = planes[0], &second = planes[1], &third = planes[2], &sum = planes[3], &unusable = planes[4];
  for_each(
      [&](int x, int y) HDRGRADE_KERNEL {
        const V weight = Load(weights.Row(0, y) + x);
        const Rgb sums = matrix * LoadRgb(colors, x, y);
        const Mask usable = hn::And(hn::And(weight > 0.5F, Smallest(sums) > kTiny), Ramp(Float(x)) < Float(width));
        const Rgb c = Select(usable, sums * (1.F / Max(weight, 0.5F)), Grey(Splat(1)));
        StoreRgb(Select(usable, c, Grey(Splat(0))), cones, x, y);
        Store(Ln(c.r), first.Row(y) + x);
        Store(Ln(c.g), second.Row(y) + x);
        Store(Ln(c.b), third.Row(y) + x);
        Store(Ln(c.r + c.g + c.b), sum.Row(y) + x);
        Store(Select(usable, Splat(0), Splat(1)), unusable.Row(y) + x);
      },
      [&](int y) {
        for (const Bordered& plane : planes) plane.EndRow(y);
      });

  // The change of hue, the contrast, and how much of both is void.
  const Grid local(width, height);
  for_each(
      [&](int x, int y) HDRGRADE_KERNEL {
        const Rgb own{first.Laplacian(x, y), second.Laplacian(x, y), third.Laplacian(x, y)};
        const Rgb hue = own - Grey(sum.Laplacian(x, y));
        StoreRgb(
            {hn::Sqrt(hue.r * hue.r + hue.b * hue.b), (hn::Abs(own.r) + hn::Abs(own.g) + hn::Abs(own.b)) * (1.F / 3),
             unusable.Neighbours(x, y) + Load(unusable.Row(y) + x)},
            local, x, y);
      },
      nothing);

  const Grid means = Averaged(local, kWindow);
  Greyness result{Averaged(cones, 3), Grid(width, height, 1), Grid(width, height, 1)};
  for_each(
      [&](int x, int y) HDRGRADE_KERNEL {
        const Rgb mean = LoadRgb(means, x, y);
        Store(mean.r / Max(mean.g, kTiny), result.index.Row(0, y) + x);
        Store(Select(mean.b > 0.F, Splat(0), mean.g), result.contrast.Row(0, y) + x);
      },
      nothing);
  return result;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(GreynessOf);

Greyness GreynessOf(const Grid& colors, const Grid& weights, const Mat3& to_cones) {
  return HWY_DYNAMIC_DISPATCH(GreynessOf)(colors, weights, to_cones);
}

}  // namespace hdrgrade
#endif
