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
    const bool has_steady_part = kTaps > 0 && kLanes >= AxisFilter::kPeriod && begin < end;
    const int done = has_steady_part ? RunSteady(begin, end) : begin;
    if (done > begin) RunAny(0, begin);
    RunAny(done > begin ? done : 0, count);
  }

 private:
  HWY_INLINE const float* Samples(size_t channel, int start) const { return in_[channel] + (start - origin_); }

  // Whether the steady part is an enlargement by 2.
  HWY_INLINE bool Doubles(int at) const {
    bool doubles = filter_.steady().advance * 2 == AxisFilter::kPeriod;
    for (int i = at; i < at + 2; ++i) {
      doubles = doubles && filter_.starts()[i + 2] == filter_.starts()[i] + 1;
      for (int k = 0; k < kTaps; ++k) doubles = doubles && filter_.weights(k)[i + 2] == filter_.weights(k)[i];
    }
    return doubles;
  }

  // Even outputs and odd ones are each a plain filter, and need no shuffle until they are stored.
  // `kShift` is how much later an odd one's taps start.
  template <int kShift>
  HWY_INLINE int RunDoubling(int begin, int end) const {
    const int at = first_ + begin;
    V weights[2][std::max(kTaps, 1)];
    for (int k = 0; k < kTaps; ++k) {
      for (int odd = 0; odd < 2; ++odd) weights[odd][k] = Splat(filter_.weights(k)[at + odd]);
    }
    const int pairs = (end - begin) / (2 * kLanes) * kLanes;
    for (size_t c = 0; c < kChannels; ++c) {
      const float* from = Samples(c, filter_.starts()[at]);
      float* to = out_[c] + begin;
      for (int i = 0; i < pairs; i += kLanes) {
        V even = Splat(0);
        V odd = Splat(0);
        for (int k = 0; k < kTaps; ++k) {
          even = hn::MulAdd(weights[0][k], Load(from + i + k), even);
          odd = hn::MulAdd(weights[1][k], Load(from + i + k + kShift), odd);
        }
        hn::StoreInterleaved2(even, odd, kFloats, to + 2 * Size(i));
      }
    }
    return begin + 2 * pairs;
  }

  // With the weights in registers. Returns how far it got: nowhere, for a filter that it has no loop for.
  HWY_INLINE int RunSteady(int begin, int end) const {
    const int32_t* starts = filter_.starts() + first_ + begin;
    if (kTaps == kSplineTaps && Doubles(first_ + begin))
      return starts[1] == starts[0] ? RunDoubling<0>(begin, end) : RunDoubling<1>(begin, end);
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
        if (kTaps == 2) {
          hn::LoadInterleaved2(kFloats, from, taps[0], taps[1]);
        } else {
          hn::LoadInterleaved4(kFloats, from, taps[0], taps[1], taps[2], taps[3]);
        }
        return taps[k];
      });
    } else {
      return begin;
    }
    return end;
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
  if (in.channels() == 1) {
    RowFilter<0, 1>(rows, origin, filter, first, out).Run(count);
    return;
  }
  switch (filter.taps()) {
    case kHalvingTaps:
      RowFilter<kHalvingTaps, 3>(rows, origin, filter, first, out).Run(count);
      break;
    case kSplineTaps:
      RowFilter<kSplineTaps, 3>(rows, origin, filter, first, out).Run(count);
      break;
    case kBlurTaps:
      RowFilter<kBlurTaps, 3>(rows, origin, filter, first, out).Run(count);
      break;
    default:
      RowFilter<0, 3>(rows, origin, filter, first, out).Run(count);
      break;
  }
}

// Columns `begin` to `end` of row `y` of the vertically filtered grid, at the start of `out`. `kTaps` is as above.
// `later`, if set, is a row of the result that will be written soon, and is fetched meanwhile.
template <int kTaps, size_t kChannels = 3>
void FilterColumns(const Grid& in, const AxisFilter& filter, int y, int begin, int end, const Grid& out,
                   ChannelRows later) {
  const int taps = kTaps > 0 ? kTaps : filter.taps();
  const int start = filter.starts()[y];
  const ptrdiff_t row_step = in.Row(0, 1) - in.Row(0, 0);
  const float* weights = filter.weights(0) + y;
  const ptrdiff_t weight_step = filter.weights(1) - filter.weights(0);
  V held[std::max(kTaps, 1)];
  for (int k = 0; k < kTaps; ++k) held[k] = Splat(weights[k * weight_step]);
  const ptrdiff_t ahead = std::min(filter.starts()[y + kRowsAhead] + taps, in.height()) - 1 - start;
  const float* from[kChannels];
  for (size_t c = 0; c < kChannels; ++c) from[c] = in.Row(Int(c), start) + begin;
  const ChannelRows to = out.Rows(0);
  const int ratio = later[0] != nullptr ? DivideUp(filter.out_size(), in.height()) : 0;
  for (int x = 0; x < end - begin; x += kLanes) {
    for (const float* row : from) {
      hwy::Prefetch(row + ahead * row_step + x);
      if (kTaps == kHalvingTaps) hwy::Prefetch(row + (ahead - 1) * row_step + x);
    }
    for (size_t c = 0; c < kChannels && ratio > 0; ++c) hwy::Prefetch(later[c] + Size(x * ratio));
    StoreSums<kChannels>(
        taps, [&](int k) HDRGRADE_KERNEL { return kTaps > 0 ? held[k] : Splat(weights[k * weight_step]); },
        [&](size_t c, int k) HDRGRADE_KERNEL { return Load(from[c] + k * row_step + x); }, to, x);
  }
}

}  // namespace

void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out) {
  FilterRowFrom(in, 0, filter, first, count, out);
}

// Filters only the columns that the run needs, so that `scratch`, a row of `in`'s size, stays in the first-level cache.
void FilterRun(const Grid& in, const AxisFilter& across, const AxisFilter& down, const Window& run, const Grid& scratch,
               ChannelRows out, ChannelRows later) {
  const int begin = across.starts()[run.x] / kMostLanes * kMostLanes;
  const int end = across.starts()[run.x + RoundUp(run.width, kLanes) - 1] + across.taps();
  const int taps = down.taps();
  const auto filter_columns = in.channels() == 1     ? FilterColumns<0, 1>
                              : taps == kHalvingTaps ? FilterColumns<kHalvingTaps>
                              : taps == kSplineTaps  ? FilterColumns<kSplineTaps>
                              : taps == kBlurTaps    ? FilterColumns<kBlurTaps>
                                                     : FilterColumns<0>;
  filter_columns(in, down, run.y, begin, end, scratch, later);
  FilterRowFrom(scratch, begin, across, run.x, run.width, out);
}

void Accumulate(const float* in, float weight, float keep, int count, float* out) {
  for (int i = 0; i < count; i += kLanes) {
    const V added = Load(in + i) * weight;
    Store(keep == 0 ? added : hn::MulAdd(Load(out + i), Splat(keep), added), out + i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FilterRun);
HWY_EXPORT(FilterRow);
HWY_EXPORT(Accumulate);

void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out) {
  HWY_DYNAMIC_DISPATCH(FilterRow)(in, filter, first, count, out);
}

void Accumulate(const float* in, float weight, float keep, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(Accumulate)(in, weight, keep, count, out);
}

void FilterRun(const Grid& in, const AxisFilter& across, const AxisFilter& down, const Window& run, const Grid& scratch,
               ChannelRows out, ChannelRows later) {
  HWY_DYNAMIC_DISPATCH(FilterRun)(in, across, down, run, scratch, out, later);
}

void FilterRows(const Grid& in, int rows, const std::function<void(int, const Grid&)>& make_row) {
  constexpr int kRowsPerTask = 32;
  RunWorkers(DivideUp(rows, kRowsPerTask), [&](Tasks& tasks) {
    const Grid scratch(in.width(), 1, in.channels());
    while (const auto task = tasks.Next()) {
      for (int y = *task * kRowsPerTask; y < std::min((*task + 1) * kRowsPerTask, rows); ++y) make_row(y, scratch);
    }
  });
}

Grid Resample(const Grid& in, const AxisFilter& across, const AxisFilter& down) {
  Grid out(across.out_size(), down.out_size(), in.channels());
  FilterRows(in, out.height(), [&](int y, const Grid& scratch) {
    FilterRun(in, across, down, {0, y, out.width(), 1}, scratch, out.Rows(y),
              out.Rows(std::min(y + 1, out.height() - 1)));
  });
  return out;
}

StretchedGrid StretchedGrid::Over(const std::shared_ptr<const Grid>& grid, int width, int height) {
  const auto stretcher = [](int from, int to) { return BilinearFilter(from, to, Double(from) / to); };
  return {grid, stretcher(grid->width(), width), stretcher(grid->height(), height)};
}

void StretchedGrid::Cursor::Read(int x, int y, int count, ChannelRows out) {
  FilterRun(*source_.grid, source_.across, source_.down, {x, y, count, 1}, scratch_, out);
}

}  // namespace hdrgrade
#endif
