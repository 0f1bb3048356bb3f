// A linear map from one row or column of samples to another. Blurring, shrinking and enlarging are all such maps.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/numbers.h"

namespace hdrgrade {

// Samples from `begin` to before `end`.
struct Interval {
  int begin = 0, end = 0;

  bool empty() const { return begin >= end; }
  void Include(Interval other) {
    if (!other.empty()) *this = empty() ? other : Interval{std::min(begin, other.begin), std::max(end, other.end)};
  }
};

// out[i] is the sum over k of weight(k, i) * in[start(i) + k]. The edges are folded into the weights.
class AxisFilter {
 public:
  enum class Edge { kMirror, kClamp };
  struct Tap {
    int index;  // May lie outside the input.
    double weight;
  };
  using Taps = std::vector<Tap>;

  AxisFilter() = default;
  // `add_taps(i, taps)` lists what output i is made of.
  AxisFilter(int in_size, int out_size, Edge edge, const std::function<void(int, Taps&)>& add_taps);

  int out_size() const { return out_size_; }
  int taps() const { return taps_; }
  // Both can be read 16 entries past the end. The starts never fall.
  const int32_t* starts() const { return starts_.data(); }
  const float* weights(int tap) const { return weights_.data() + Size(tap) * starts_.size(); }
  // The outputs that have a tap among those inputs.
  Interval Reached(Interval inputs) const;
  // The inputs that those outputs have taps in.
  Interval Taken(Interval outputs) const {
    return outputs.empty() ? Interval() : Interval{starts()[outputs.begin], starts()[outputs.end - 1] + taps_};
  }
  // From `begin` to `end`, outputs that are kPeriod apart have the same weights, and starts that are `advance` apart.
  // That holds for all but the edges of a blur, and of an enlargement by 2 or 4.
  static constexpr int kPeriod = 4;
  struct Steady {
    int begin = 0, end = 0, advance = 0;
  };
  const Steady& steady() const { return steady_; }
  // True if the start never moves by more than 1, so that one vector of input feeds one vector of output.
  bool is_local() const { return is_local_; }
  // True if each output starts where the one before it ends.
  bool is_tiled() const { return is_tiled_; }

 private:
  void FindSteadyPart();

  Steady steady_;
  int out_size_ = 0;
  int taps_ = 0;
  bool is_local_ = true;
  bool is_tiled_ = true;
  std::vector<int32_t> starts_;
  std::vector<float> weights_;
};

// Output i covers the input from i * step to (i + 1) * step, or as much of that as there is.
AxisFilter AreaFilter(int in_size, int out_size, double step);
inline AxisFilter AreaFilter(int in_size, int out_size) {
  return AreaFilter(in_size, out_size, Double(in_size) / out_size);
}

// For both, output i has its centre at (i + offset + 0.5) * step, where input j covers j to j + 1.
AxisFilter BilinearFilter(int in_size, int out_size, double step, int offset = 0);
AxisFilter BSplineFilter(int in_size, int out_size, double step, int offset = 0);

// The weights are centred and `spacing` samples apart; taps between samples are read bilinearly.
AxisFilter BlurFilter(int size, std::span<const double> weights, double spacing, AxisFilter::Edge edge);

}  // namespace hdrgrade
