// Applies axis filters to grids. Rows given to these functions must be padded as a Grid's are.
#pragma once

#include <memory>

#include "image/axis_filter.h"
#include "image/grid.h"

namespace hdrgrade {

// Outputs `first` to `first + count` of the filtered top row.
void FilterRow(const Grid& in, const AxisFilter& filter, int first, int count, ChannelRows out);
// out = keep * out + weight * in. With `keep` 0, `out` is not read.
void Accumulate(const float* in, float weight, float keep, int count, float* out);

Grid Resample(const Grid& in, const AxisFilter& across, const AxisFilter& down);
// out = mix(out, resampled, share).
void ResampleInto(const Grid& in, const AxisFilter& across, const AxisFilter& down, float share, Grid& out);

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
