#pragma once

#include <vector>

#include "image/axis_filter.h"
#include "image/grid.h"

namespace hdrgrade {

// A colour grid that is mostly black, as the light above a threshold is. The black ends of its rows are neither worked
// on nor written until something reads them. The results are those of a Grid, bit for bit.
class SparseGrid {
 public:
  // Black.
  SparseGrid(int width, int height) : grid_(width, height), lit_(Size(height)) {}

  int width() const { return grid_.width(); }
  int height() const { return grid_.height(); }

  // Returns those columns, widened to whole vectors. The caller must fill them, and the rest of the row stays black.
  Interval Light(int y, Interval columns);
  ChannelRows Rows(int y, int x) const { return grid_.Rows(y, x); }

  SparseGrid Resampled(const AxisFilter& across, const AxisFilter& down);
  Grid Whole() &&;
  // mix(this, `other` resampled, share).
  Grid MixedWith(const Grid& other, const AxisFilter& across, const AxisFilter& down, float share) &&;

 private:
  // Those of the columns that are not lit.
  void WriteBlack(int y, Interval columns);

  Grid grid_;
  std::vector<Interval> lit_;
};

}  // namespace hdrgrade
