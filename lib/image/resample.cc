#include "image/resample.h"

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/resample.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// The counts that get unrolled loops: those of bloom's pyramid. Quartering has as many as the B-spline.
constexpr int kHalvingTaps = 2;
constexpr int kSplineTaps = 4;
constexpr int kBlurTaps = 9;

// A grid is larger than the cache, so what a later row of the output needs is asked for early.
constexpr int kRowsAhead = 2;

// One vector of outputs. `weight(k)` and `tap(c, k)` give a tap's weights and a channel's samples.
template <size_t kChannels, class Weight, class Tap>
HWY_INLINE void StoreSums(int taps, const Weight& weight, const Tap& tap, const ChannelRows& out, int i) {
  V sums[kChannels];
  for (V& sum : sums) sum = Splat(0);
  for (int k = 0; k < taps; ++k) {
    const V shared = weight(k);
    for (size_t c = 0; c < kChannels; ++c) sums[c] = hn::MulAdd(shared, tap(c, k), sums[c]);
  }
  for (size_t c = 0; c < kChannels; ++c) Store(sums[c], out[c] + i);
}

HWY_INLINE V Pick(V samples, VInt places) { return hn::TableLookupLanes(samples, hn::IndicesFromVec(kFloats, places)); }

// Outputs from `first` on, of rows that start at column `origin`. `kTaps` unrolls the inner loops; with 0 the filter's
// count is used.
template <int kTaps, size_t kChannels>
class RowFilter {
 public:
  HWY_INLINE RowFilter(ChannelRows in, int origin, const AxisFilter& filter, int first, ChannelRows out)
      : in_(in), origin_(origin), filter_(filter), first_(first), out_(out) {}

  HWY_INLINE void Run(int count) const {
    const AxisFilter::Steady steady = filter_.steady();
    const int begin = std::min(count, RoundUp(std::max(0, steady.begin - first_), kLanes));
    const int end = begin + std::max(0, std::min(count, steady.end - first_) - begin) / kLanes * kLanes;
    const bool has_steady_part = kTaps > 0 && kLanes >= AxisFilter::kPeriod && begin < end && RunSteady(begin, end);
    if (has_steady_part) RunAny(0, begin);
    RunAny(has_steady_part ? end : 0, count);
  }

 private:
  HWY_INLINE const float* Samples(size_t channel, int start) const { return in_[channel] + (start - origin_); }

  // With the weights in registers. Returns false for a filter that it has no loop for.
  HWY_INLINE bool RunSteady(int begin, int end) const {
    const int32_t* starts = filter_.starts() + first_ + begin;
    const int advance = filter_.steady().advance * kLanes / AxisFilter::kPeriod;
    V weights[std::max(kTaps, 1)];
    for (int k = 0; k < kTaps; ++k) weights[k] = Load(filter_.weights(k) + first_ + begin);
    const auto for_each = [&](const auto& tap) HDRGRADE_KERNEL {
      for (int i = begin, start = *starts; i < end; i += kLanes, start += advance) {
        StoreSums<kChannels>(
            kTaps, [&](int k) HDRGRADE_KERNEL { return weights[k]; },
            [&](size_t c, int k) HDRGRADE_KERNEL { return tap(Samples(c, start), k); }, out_, i);
      }
    };
    const int span = starts[kLanes - 1] - *starts;
    const VInt lanes = Load(starts) - SplatInt(*starts);
    if (filter_.is_local() && span == kLanes - 1) {
      for_each([](const float* from, int k) HDRGRADE_KERNEL { return Load(from + k); });
    } else if (filter_.is_local() && span + kTaps <= kLanes) {
      for_each([&](const float* from, int k) HDRGRADE_KERNEL { return Pick(Load(from), lanes + SplatInt(k)); });
    } else if (filter_.is_local()) {
      for_each([&](const float* from, int k) HDRGRADE_KERNEL { return Pick(Load(from + k), lanes); });
    } else if (filter_.is_tiled() && (kTaps == 2 || kTaps == 4)) {
      for_each([](const float* from, int k) HDRGRADE_KERNEL {
        V taps[4];
        kTaps == 2 ? hn::LoadInterleaved2(kFloats, from, taps[0], taps[1])
                   : hn::LoadInterleaved4(kFloats, from, taps[0], taps[1], taps[2], taps[3]);
        return taps[k];
      });
    } else {
      return false;
    }
    return true;
  }

  HWY_INLINE void RunAny(int begin, int end) const {
    const int taps = kTaps > 0 ? kTaps : filter_.taps();
    const int32_t* starts = filter_.starts() + first_;
    const float* weights = filter_.weights(0) + first_;
    const ptrdiff_t weight_step = filter_.weights(1) - filter_.weights(0);
    const bool local = filter_.is_local();
    for (int i = begin; i < end; i += kLanes) {
      const int start = starts[i];
      const VInt lanes = Load(starts + i) - SplatInt(start);
      const auto weight = [&](int k) HDRGRADE_KERNEL { return Load(weights + k * weight_step + i); };
      if (local) {
        StoreSums<kChannels>(
            taps, weight, [&](size_t c, int k) HDRGRADE_KERNEL { return Pick(Load(Samples(c, start) + k), lanes); },
            out_, i);
      } else {
        StoreSums<kChannels>(
            taps, weight, [&](size_t c, int k) HDRGRADE_KERNEL { return Gather(Samples(c, start) + k, lanes); }, out_,
            i);
      }
    }
  }

  ChannelRows in_;
  int origin_;
  const AxisFilter& filter_;
  int first_;
  ChannelRows out_;
};

// `in` starts at column `origin`.
void FilterRowFrom(const Grid& in, int origin, const AxisFilter& filter, int first, int count, ChannelRows out) {
  const ChannelRows rows = in.Rows(0);
  if (in.channels() == 1) return RowFilter<0, 1>(rows, origin, filter, first, out).Run(count);
  switch (filter.taps()) {
    case kHalvingTaps:
      return RowFilter<kHalvingTaps, 3>(rows, origin, filter, first, out).Run(count);
    case kSplineTaps:
      return RowFilter<kSplineTaps, 3>(rows, origin, filter, first, out).Run(count);
    case kBlurTaps:
      return RowFilter<kBlurTaps, 3>(rows, origin, filter, first, out).Run(count);
    default:
      return RowFilter<0, 3>(rows, origin, filter, first, out).Run(count);
  }
}

// Columns `begin` to `end` of row `y` of the vertically filtered grid, at the start of `out`. `kTaps` is as above.
template <int kTaps>
void FilterColumns(const Grid& in, const AxisFilter& filter, int y, int begin, int end, const Grid& out) {
  const int taps = kTaps > 0 ? kTaps : filter.taps();
  const int start = filter.starts()[y];
  const ptrdiff_t row_step = in.Row(0, 1) - in.Row(0, 0);
  const float* weights = filter.weights(0) + y;
  const ptrdiff_t weight_step = filter.weights(1) - filter.weights(0);
  V held[std::max(kTaps, 1)];
  for (int k = 0; k < kTaps; ++k) held[k] = Splat(weights[k * weight_step]);
  const ptrdiff_t ahead = std::min(filter.starts()[y + kRowsAhead] + taps, in.height()) - 1 - start;
  for (int c = 0; c < in.channels(); ++c) {
    const float* from = in.Row(c, start) + begin;
    float* to = out.Row(c, 0);
    for (int x = 0; x < end - begin; x += kLanes) {
      hwy::Prefetch(from + ahead * row_step + x);
      if (kTaps == kHalvingTaps) hwy::Prefetch(from + (ahead - 1) * row_step + x);
      V sum = Splat(0);
      for (int k = 0; k < taps; ++k)
        sum = hn::MulAdd(kTaps > 0 ? held[k] : Splat(weights[k * weight_step]), Load(from + k * row_step + x), sum);
      Store(sum, to + x);
    }
  }
}

}  // namespace

void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out) {
  FilterRowFrom(in, 0, filter, first, count, out);
}

// Filters only the columns that the run needs, so that `scratch`, a row of `in`'s size, stays in the first-level cache.
void FilterRun(const Grid& in, const AxisFilter& across, const AxisFilter& down, const Window& run, const Grid& scratch,
               ChannelRows out) {
  const int begin = across.starts()[run.x] / kMostLanes * kMostLanes;
  const int end = across.starts()[run.x + RoundUp(run.width, kLanes) - 1] + across.taps();
  const int taps = down.taps();
  const auto filter_columns = taps == kHalvingTaps  ? FilterColumns<kHalvingTaps>
                              : taps == kSplineTaps ? FilterColumns<kSplineTaps>
                              : taps == kBlurTaps   ? FilterColumns<kBlurTaps>
                                                    : FilterColumns<0>;
  filter_columns(in, down, run.y, begin, end, scratch);
  FilterRowFrom(scratch, begin, across, run.x, run.width, out);
}

void Accumulate(const float* in, float weight, float keep, int count, float* out) {
  for (int i = 0; i < count; i += kLanes) {
    const V added = Load(in + i) * weight;
    Store(keep == 0 ? added : hn::MulAdd(Load(out + i), Splat(keep), added), out + i);
  }
}

// A tile's rows and weights are used again while they are in the first-level cache.
constexpr int kTileWidth = 192;
constexpr int kTileHeight = 32;

void ResampleTile(const Grid& in, const AxisFilter& across, const AxisFilter& down, const Window& tile,
                  const Grid& scratch, float share, const Grid& out) {
  alignas(64) float resampled[3][kTileWidth];
  for (int y = tile.y; y < tile.bottom(); ++y) {
    for (int c = 0; c < out.channels() && y + kRowsAhead < tile.bottom(); ++c) {
      for (int x = tile.x; x < tile.right(); x += kMostLanes) hwy::Prefetch(out.Row(c, y + kRowsAhead) + x);
    }
    const ChannelRows row = out.Rows(y, tile.x);
    FilterRun(in, across, down, {tile.x, y, tile.width, 1}, scratch,
              share == 1 ? row : ChannelRows{resampled[0], resampled[1], resampled[2]});
    for (size_t c = 0; c < Size(out.channels()) && share != 1; ++c)
      HWY_NAMESPACE::Accumulate(resampled[c], share, 1 - share, tile.width, row[c]);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FilterRun);
HWY_EXPORT(FilterRow);
HWY_EXPORT(Accumulate);
HWY_EXPORT(ResampleTile);

using HWY_NAMESPACE::kTileHeight;
using HWY_NAMESPACE::kTileWidth;

void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out) {
  HWY_DYNAMIC_DISPATCH(FilterRow)(in, filter, first, count, out);
}

void Accumulate(const float* in, float weight, float keep, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(Accumulate)(in, weight, keep, count, out);
}

void ResampleInto(const Grid& in, const AxisFilter& across, const AxisFilter& down, float share, Grid& out) {
  RunWorkers(DivideUp(out.height(), kTileHeight), [&](Tasks& tasks) {
    const Grid scratch(in.width(), 1, in.channels());
    while (const auto task = tasks.Next()) {
      for (int x = 0; x < out.width(); x += kTileWidth) {
        const Window tile =
            Intersection({x, *task * kTileHeight, kTileWidth, kTileHeight}, {0, 0, out.width(), out.height()});
        HWY_DYNAMIC_DISPATCH(ResampleTile)(in, across, down, tile, scratch, share, out);
      }
    }
  });
}

Grid Resample(const Grid& in, const AxisFilter& across, const AxisFilter& down) {
  Grid out(across.out_size(), down.out_size(), in.channels());
  ResampleInto(in, across, down, 1, out);
  return out;
}

StretchedGrid StretchedGrid::Over(const std::shared_ptr<const Grid>& grid, int width, int height) {
  const auto stretcher = [](int from, int to) { return BilinearFilter(from, to, Double(from) / to); };
  return {grid, stretcher(grid->width(), width), stretcher(grid->height(), height)};
}

void StretchedGrid::Cursor::Read(int x, int y, int count, ChannelRows out) {
  HWY_DYNAMIC_DISPATCH(FilterRun)(*source_.grid, source_.across, source_.down, {x, y, count, 1}, scratch_, out);
}

}  // namespace hdrgrade
#endif
