#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "image/grid.h"
#include "image/pixels.h"
#include "measure/holes.h"

namespace hdrgrade {

// A picture's luminances, which are taken while it streams, and what `qc` asks of them.
class LuminanceMap {
 public:
  // `region` counts from the display window's top left, as do all places here.
  explicit LuminanceMap(const Window& region);

  // One thread's access. It takes whole rows, each from left to right.
  class Filler {
   public:
    explicit Filler(LuminanceMap& map);
    // The run is linear Rec.709. Where `finite` is given and 0, a pixel counts as neither light nor black.
    void Add(const Pixels& run, const Run* finite);
    // After its last row.
    void Finish();

   private:
    LuminanceMap& map_;
    std::vector<uint32_t> histogram_;
    int zeros_in_row_ = 0;
  };

  // The rest is for when every row is in.
  double Sum() const;
  // Of the pixels that have light, to about 0.01 stop; in a large picture, of a sample of them. Not set if none has.
  std::optional<double> Median() const;

  struct LonePixel {
    int x, y;
    float luminance;
  };
  // In reading order. See FindLonePixels.
  std::vector<LonePixel> LonePixels(float threshold, float floor) const;
  std::vector<Window> Holes(bool is_lossy) const;

 private:
  struct Row {
    double sum = 0;
    float peak = 0;
  };

  // There is a border of one black pixel.
  float* At(int column, int row) const { return values_.Row(0, row + 1) + column + 1; }

  Window region_;
  int sample_step_;
  Grid values_;
  std::vector<Row> rows_;
  std::vector<BlackSpans> black_;
  std::mutex mutex_;
  std::vector<uint32_t> histogram_;
};

}  // namespace hdrgrade
