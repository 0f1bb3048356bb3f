#include "image/sparse_grid.h"

#include "image/resample.h"

namespace hdrgrade {

Interval SparseGrid::Light(int y, Interval columns) {
  if (columns.empty()) return lit_[Size(y)] = {};
  return lit_[Size(y)] = {columns.begin / Grid::kPadding * Grid::kPadding,
                          std::min(RoundUp(columns.end, Grid::kPadding), width())};
}

void SparseGrid::WriteBlack(int y, Interval columns) {
  const Interval lit = lit_[Size(y)];
  for (const Interval part : {Interval{columns.begin, std::min(columns.end, lit.begin)},
                              Interval{std::max(columns.begin, lit.end), columns.end}}) {
    for (float* row : grid_.Rows(y, part.begin)) std::fill_n(row, std::max(part.end - part.begin, 0), 0.F);
  }
}

SparseGrid SparseGrid::Resampled(const AxisFilter& across, const AxisFilter& down) {
  SparseGrid out(across.out_size(), down.out_size());
  std::vector<Interval> read(lit_.size());
  for (int y = 0; y < out.height(); ++y) {
    const size_t first = Size(down.starts()[y]);
    Interval lit;
    for (const Interval row : std::span(lit_).subspan(first, Size(down.taps()))) lit.Include(row);
    const Interval taps = across.Taken(out.Light(y, across.Reached(lit)));
    for (Interval& row : std::span(read).subspan(first, Size(down.taps()))) row.Include(taps);
  }
  for (int y = 0; y < height(); ++y) WriteBlack(y, read[Size(y)]);
  FilterRows(grid_, out.height(), [&](int y, const Grid& scratch) {
    const auto [begin, end] = out.lit_[Size(y)];
    if (begin < end) FilterRun(grid_, across, down, {begin, y, end - begin, 1}, scratch, out.Rows(y, begin));
  });
  return out;
}

Grid SparseGrid::Whole() && {
  for (int y = 0; y < height(); ++y) WriteBlack(y, {0, RoundUp(width(), Grid::kPadding)});
  return std::move(grid_);
}

Grid SparseGrid::MixedWith(const Grid& other, const AxisFilter& across, const AxisFilter& down, float share) && {
  FilterRows(other, height(), [&](int y, const Grid& scratch) {
    constexpr int kColumnsAtOnce = 960;
    alignas(64) float resampled[3][kColumnsAtOnce];
    for (int x = 0; x < width(); x += kColumnsAtOnce) {
      const int count = std::min(kColumnsAtOnce, width() - x);
      FilterRun(other, across, down, {x, y, count, 1}, scratch, {resampled[0], resampled[1], resampled[2]},
                Rows(std::min(y + 1, height() - 1), x));
      const int begin = std::clamp(lit_[Size(y)].begin - x, 0, count);
      const int end = std::clamp(lit_[Size(y)].end - x, 0, count);
      for (size_t c = 0; c < 3; ++c) {
        float* row = Rows(y, x)[c];
        Accumulate(resampled[c], share, 0, begin, row);
        Accumulate(resampled[c] + begin, share, 1 - share, end - begin, row + begin);
        Accumulate(resampled[c] + end, share, 0, count - end, row + end);
      }
    }
  });
  return std::move(grid_);
}

}  // namespace hdrgrade
