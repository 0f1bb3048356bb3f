// Applies axis filters to grids. Rows given to these functions must be padded as a Grid's are.
#pragma once

#include <memory>

#include "image/axis_filter.h"
#include "image/grid.h"
#include "image/window.h"

namespace hdrgrade {

// Outputs `first` to `first + count` of the filtered top row.
void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out);
// out = keep * out + weight * in. With `keep` 0, `out` is not read.
void Accumulate(const float* in, float weight, float keep, int count, float* out);

// A run of the grid that both filters make. `later`, if set, is a run that will be written soon, and is fetched
// meanwhile.
void FilterRun(const Grid& in, const AxisFilter& across, const AxisFilter& down, const Window& run, const Grid& scratch,
               ChannelRows out, ChannelRows later = {});
// Calls `make_row` for each of so many rows, side by side, with the scratch that FilterRun needs for `in`.
void FilterRows(const Grid& in, int rows, const std::function<void(int y, const Grid& scratch)>& make_row);

Grid Resample(const Grid& in, const AxisFilter& across, const AxisFilter& down);

// A grid that is enlarged or shrunk row by row, on request.
struct StretchedGrid {
  std::shared_ptr<const Grid> grid;
  AxisFilter across;
  AxisFilter down;

  // Bilinearly, over a frame of this size.
  static StretchedGrid Over(const std::shared_ptr<const Grid>& grid, int width, int height);

  // One thread's view.
  class Cursor {
   public:
    explicit Cursor(const StretchedGrid& source)
        : source_(source), scratch_(source.grid->width(), 1, source.grid->channels()) {}
    void Read(int x, int y, int count, ChannelRows out);

   private:
    const StretchedGrid& source_;
    Grid scratch_;
  };
};

}  // namespace hdrgrade
