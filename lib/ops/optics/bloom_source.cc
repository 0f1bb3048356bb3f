#include "ops/optics/bloom_source.h"

#include "base/parallel.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/bloom_source.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// What of a colour blooms.
class Bright {
 public:
  explicit Bright(const Bloom& bloom)
      : clamp_(Float(bloom.clamp)),
        threshold_(Float(bloom.threshold)),
        knee_(Float(bloom.knee_width())),
        per_knee_(0.25F / std::max(knee_, kLeastKnee)) {}

  HWY_INLINE Rgb Clamped(const Rgb& c) const { return Positive(c) * (clamp_ / Max(Largest(c), clamp_)); }

  // The clamp, and Unity's soft threshold: a parabola from a knee below it to a knee above. One division does both.
  HWY_INLINE Rgb Soft(const Rgb& c) const {
    const V largest = Max(Largest(c), kTiny);
    const V over = Min(largest, clamp_) - threshold_;
    const V eased = Clamp(over + knee_, 0, 2 * knee_);
    return Positive(c) * (hn::Max(over, eased * eased * per_knee_) / largest);
  }

  // Whether Soft gives 0 for all of them.
  HWY_INLINE bool IsTooDark(const Rgb& c) const { return All(Largest(c) - threshold_ + knee_ < 0.F); }

 private:
  static constexpr float kLeastKnee = 1e-20F;  // A hard threshold, without a division by 0.

  float clamp_, threshold_, knee_, per_knee_;
};

}  // namespace

// Adds the run's source light, times `weight`, to a row of sums, and returns the columns that it may have changed. The
// Gaussian takes its threshold after shrinking.
Interval AddSource(const Bloom& bloom, const Pixels& p, float weight, const Grid& sums, int column) {
  const Bright bright(bloom);
  const bool soft = bloom.method != Bloom::Method::kGaussian;
  float* r = sums.Row(0, 0) + column;
  float* g = sums.Row(1, 0) + column;
  float* b = sums.Row(2, 0) + column;
  Interval lit{sums.width(), 0};
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    if (soft && bright.IsTooDark(LoadRgb(p, i))) continue;
    lit = {std::min(lit.begin, column + i), column + i + kLanes};
    const Rgb c = soft ? bright.Soft(LoadRgb(p, i)) : bright.Clamped(LoadRgb(p, i));
    Store(Load(r + i) + c.r * weight, r + i);
    Store(Load(g + i) + c.g * weight, g + i);
    Store(Load(b + i) + c.b * weight, b + i);
  }
  return lit;
}

// Leaves in the row the share of each texel that blooms, and that share in `shares` unless it is null.
void ThresholdRow(float threshold, const Vec3& luminance, ChannelRows row, int width, float* shares) {
  const Triple y_of(luminance);
  for (int x = 0; x < width; x += kLanes) {
    const Rgb c{Load(row[0] + x), Load(row[1] + x), Load(row[2] + x)};
    const V share = Saturate(Dot(y_of, c) - threshold);
    Store(c.r * share, row[0] + x);
    Store(c.g * share, row[1] + x);
    Store(c.b * share, row[2] + x);
    if (shares != nullptr) Store(share, shares + x);
  }
}

Stage TakeSoftStage(const Bloom& bloom) {
  return PerColor([bright = Bright(bloom), intensity = Float(bloom.intensity)](const Rgb& c)
                      HDRGRADE_KERNEL { return c - bright.Soft(c) * Splat(intensity); });
}

// Each pixel gives the same share as its box did. Outside `extent` nothing was given.
Stage TakeClassicStage(const Bloom& bloom, const std::shared_ptr<const Grid>& shares, const Window& extent) {
  return [shares, extent, bright = Bright(bloom), intensity = Float(bloom.intensity),
          halvings = bloom.gaussian.downsample](Pixels& p) HWY_ATTR {
    if (!extent.has_row(p.y)) return;
    const float* row = shares->Row(0, (p.y - extent.y) >> halvings);
    for (int i = 0; i < p.count; i += kLanes) {
      const V x = Ramp(Float(p.x - extent.x + i));
      const V inside = Clamp(x, 0, Float(extent.width - 1));
      const V share = OrZero(x == inside, Gather(row, hn::ShiftRightSame(Truncated(inside), halvings)));
      const Rgb c = LoadRgb(p, i);
      StoreRgb(c - bright.Clamped(c) * (share * intensity), p, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddSource);
HWY_EXPORT(ThresholdRow);
HWY_EXPORT(TakeSoftStage);
HWY_EXPORT(TakeClassicStage);

namespace {

// A darker pixel adds nothing in AddSource: where the knee begins, less a margin for rounding.
double LeastSource(const Bloom& bloom) {
  constexpr double kMargin = 1e-3;
  return bloom.method == Bloom::Method::kGaussian ? 0 : bloom.threshold * (1 - kMargin) - bloom.knee_width();
}

// Averages the source light into a grid. `threshold_row`, if set, and the gain work on each row while it is in cache.
// With the first, all of the row is lit.
SparseGrid Shrink(const Bloom& bloom, const Setup& setup, const AxisFilter& across, const AxisFilter& down,
                  const std::function<void(ChannelRows, int)>& threshold_row) {
  constexpr int kRowsPerTask = 8;
  const Window extent = setup.picture->extent;
  const Vec3 gain = Scaling(bloom.intensity) * bloom.tint.In(setup.working);
  const double least_source = LeastSource(bloom);
  SparseGrid grid(across.out_size(), down.out_size());
  RunWorkers(DivideUp(grid.height(), kRowsPerTask), [&](Tasks& tasks) {
    WholeFrame::Reader reader(*setup.picture);
    Grid sums(extent.width, 1);
    sums.Clear();
    while (const auto task = tasks.Next()) {
      for (int y = *task * kRowsPerTask; y < std::min(grid.height(), (*task + 1) * kRowsPerTask); ++y) {
        Interval lit;
        for (int k = 0; k < down.taps(); ++k) {
          if (down.weights(k)[y] == 0) continue;
          ForEachRun(0, extent.width, [&](int x, int count) {
            const int row = extent.y + down.starts()[y] + k;
            if (reader.Peak(extent.x + x, row, count) < least_source) return;
            const Pixels& pixels = reader.Read(extent.x + x, row, count);
            lit.Include(HWY_DYNAMIC_DISPATCH(AddSource)(bloom, pixels, down.weights(k)[y], sums, x));
          });
        }
        const auto [begin, end] = grid.Light(y, across.Reached(lit));
        const ChannelRows row = grid.Rows(y, begin);
        FilterRow(sums, across, begin, end - begin, row);
        if (threshold_row) threshold_row(row, y);
        for (int c = 0; c < 3; ++c) {
          Accumulate(row[Size(c)], Float(gain[Size(c)]), 0, end - begin, row[Size(c)]);
          std::fill(sums.Row(c, 0) + lit.begin, sums.Row(c, 0) + lit.end, 0.F);
        }
      }
    }
  });
  return grid;
}

}  // namespace

BloomSource SoftSource(const Bloom& bloom, const Setup& setup, const AxisFilter& across, const AxisFilter& down) {
  return {Shrink(bloom, setup, across, down, nullptr), HWY_DYNAMIC_DISPATCH(TakeSoftStage)(bloom)};
}

BloomSource ClassicSource(const Bloom& bloom, const Setup& setup) {
  const Window extent = setup.picture->extent;
  const int box = 1 << bloom.gaussian.downsample;
  const AxisFilter across = AreaFilter(extent.width, DivideUp(extent.width, box), box);
  const AxisFilter down = AreaFilter(extent.height, DivideUp(extent.height, box), box);
  const bool takes = bloom.blend == Bloom::Blend::kConserve;
  const auto shares = takes ? std::make_shared<const Grid>(across.out_size(), down.out_size(), 1) : nullptr;
  const Vec3 luminance = LuminanceWeights(setup.working);
  SparseGrid light = Shrink(bloom, setup, across, down, [&](ChannelRows row, int y) {
    HWY_DYNAMIC_DISPATCH(ThresholdRow)
    (Float(bloom.threshold), luminance, row, across.out_size(), takes ? shares->Row(0, y) : nullptr);
  });
  return {std::move(light), takes ? HWY_DYNAMIC_DISPATCH(TakeClassicStage)(bloom, shares, extent) : nullptr};
}

}  // namespace hdrgrade
#endif
