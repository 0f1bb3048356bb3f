#include "image/resample.h"

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/resample.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void FilterColumns(const Grid& in, int channel, const AxisFilter& filter, int y, float* out) {
  const float* first = in.Row(channel, filter.starts()[y]);
  const ptrdiff_t row_step = in.Row(0, 1) - in.Row(0, 0);
  const float* weights = filter.weights(0) + y;
  const ptrdiff_t weight_step = filter.weights(1) - filter.weights(0);
  const int taps = filter.taps();
  // Two vectors at a time, which the rows' padding allows.
  for (int x = 0, width = in.width(); x < width; x += 2 * kLanes) {
    V left = Splat(0);
    V right = Splat(0);
    for (int k = 0; k < taps; ++k) {
      const V weight = Splat(weights[k * weight_step]);
      left = hn::MulAdd(weight, Load(first + k * row_step + x), left);
      right = hn::MulAdd(weight, Load(first + k * row_step + x + kLanes), right);
    }
    Store(left, out + x);
    Store(right, out + x + kLanes);
  }
}

// `taps` is an int, or a std::integral_constant, which unrolls the inner loop.
template <class Taps>
HWY_INLINE void FilterRowWith(Taps taps, const float* in, const AxisFilter& filter, int first, int count, float* out) {
  const int32_t* starts = filter.starts() + first;
  const float* weights = filter.weights(0) + first;
  const ptrdiff_t weight_step = filter.weights(1) - filter.weights(0);
  const bool local = filter.is_local();
  for (int i = 0; i < count; i += kLanes) {
    const VInt start = Load(starts + i);
    V sum = Splat(0);
    if (local) {
      const float* base = in + starts[i];
      const auto lanes = hn::IndicesFromVec(kFloats, start - SplatInt(starts[i]));
      for (int k = 0; k < taps; ++k) {
        sum = hn::MulAdd(Load(weights + k * weight_step + i), hn::TableLookupLanes(Load(base + k), lanes), sum);
      }
    } else {
      for (int k = 0; k < taps; ++k) sum = hn::MulAdd(Load(weights + k * weight_step + i), Gather(in + k, start), sum);
    }
    Store(sum, out + i);
  }
}

void FilterRow(const float* in, const AxisFilter& filter, int first, int count, float* out) {
  // The B-spline, which runs over every pixel of a bloomed frame.
  if (filter.taps() == 4) return FilterRowWith(std::integral_constant<int, 4>(), in, filter, first, count, out);
  FilterRowWith(filter.taps(), in, filter, first, count, out);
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

HWY_EXPORT(FilterColumns);
HWY_EXPORT(FilterRow);
HWY_EXPORT(Accumulate);

void FilterColumns(const Grid& in, int channel, const AxisFilter& filter, int y, float* out) {
  HWY_DYNAMIC_DISPATCH(FilterColumns)(in, channel, filter, y, out);
}

void FilterRow(const float* in, const AxisFilter& filter, int first, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(FilterRow)(in, filter, first, count, out);
}

void Accumulate(const float* in, float weight, float keep, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(Accumulate)(in, weight, keep, count, out);
}

void ResampleInto(const Grid& in, const AxisFilter& across, const AxisFilter& down, float share, Grid& out) {
  constexpr int kRowsPerTask = 16;
  RunWorkers(DivideUp(out.height(), kRowsPerTask), [&](Tasks& tasks) {
    const Grid column_pass(in.width(), 1, 1);
    const Grid row_pass(out.width(), 1, 1);
    while (const auto task = tasks.Next()) {
      for (int y = *task * kRowsPerTask; y < std::min(out.height(), (*task + 1) * kRowsPerTask); ++y) {
        for (int c = 0; c < in.channels(); ++c) {
          FilterColumns(in, c, down, y, column_pass.Row(0, 0));
          FilterRow(column_pass.Row(0, 0), across, 0, out.width(), share == 1 ? out.Row(c, y) : row_pass.Row(0, 0));
          if (share != 1) Accumulate(row_pass.Row(0, 0), share, 1 - share, out.width(), out.Row(c, y));
        }
      }
    }
  });
}

Grid Resample(const Grid& in, const AxisFilter& across, const AxisFilter& down) {
  Grid out(across.out_size(), down.out_size(), in.channels());
  ResampleInto(in, across, down, 1, out);
  return out;
}

void StretchedGrid::Cursor::Read(int channel, int x, int y, int count, float* out) {
  if (y != y_) {
    for (int c = 0; c < row_.channels(); ++c) FilterColumns(*source_.grid, c, source_.down, y, row_.Row(c, 0));
    y_ = y;
  }
  FilterRow(row_.Row(channel, 0), source_.across, x, count, out);
}

}  // namespace hdrgrade
#endif
