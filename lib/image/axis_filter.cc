#include "image/axis_filter.h"

#include <algorithm>
#include <cmath>

namespace hdrgrade {
namespace {

using Edge = AxisFilter::Edge;
using Taps = AxisFilter::Taps;

constexpr double kLeastShare = 1e-9;  // Less comes from rounding, and would cost a tap.

int Inside(int index, int size, Edge edge) {
  if (index >= 0 && index < size) return index;
  if (edge == Edge::kClamp) return index < 0 ? 0 : size - 1;
  // Mirrored about the edge itself, which keeps the sum of a blurred row.
  const int phase = (index % (2 * size) + 2 * size) % (2 * size);
  return phase < size ? phase : 2 * size - 1 - phase;
}

void AddBilinear(double position, double weight, Taps& taps) {
  const double left = std::floor(position);
  taps.push_back({Int(left), weight * (1 - (position - left))});
  if (position > left) taps.push_back({Int(left) + 1, weight * (position - left)});
}

// Where an output's centre lies among the inputs' indices. Far outside, it is held near the edge.
double Position(int i, int offset, double step, int in_size) {
  return std::clamp((Double(i) + offset + 0.5) * step - 0.5, -1.0, Double(in_size));
}

}  // namespace

AxisFilter::AxisFilter(int in_size, int out_size, Edge edge, const std::function<void(int, Taps&)>& add_taps)
    : out_size_(out_size), starts_(Size(out_size) + 16) {
  Taps all;
  std::vector<size_t> ends(Size(out_size));
  for (size_t i = 0; i < ends.size(); ++i) {
    const size_t first = all.size();
    add_taps(Int(i), all);
    ends[i] = all.size();
    if (i == 0) all.reserve((all.size() + 1) * ends.size());
    int low = in_size;
    int high = 0;
    for (Tap& tap : std::span(all).subspan(first)) {
      tap.index = Inside(tap.index, in_size, edge);
      low = std::min(low, tap.index);
      high = std::max(high, tap.index);
    }
    starts_[i] = low;
    taps_ = std::max(taps_, high - low + 1);
  }
  weights_.resize(Size(taps_) * starts_.size());
  for (size_t i = 0, next = 0; i < ends.size(); ++i) {
    starts_[i] = std::min(starts_[i], in_size - taps_);
    for (; next < ends[i]; ++next) {
      weights_[Size(all[next].index - starts_[i]) * starts_.size() + i] += Float(all[next].weight);
    }
    if (i > 0 && starts_[i] != starts_[i - 1] && starts_[i] != starts_[i - 1] + 1) is_local_ = false;
    if (i > 0 && starts_[i] != starts_[i - 1] + taps_) is_tiled_ = false;
  }
  std::fill(starts_.begin() + out_size, starts_.end(), starts_[ends.size() - 1]);
  FindSteadyPart();
}

Interval AxisFilter::Reached(Interval inputs) const {
  if (inputs.empty()) return {};
  const auto first_from = [&](int start) {
    return Int(std::lower_bound(starts(), starts() + out_size_, start) - starts());
  };
  return {first_from(inputs.begin - taps_ + 1), first_from(inputs.end)};
}

// Outwards from the middle.
void AxisFilter::FindSteadyPart() {
  const int middle = out_size_ / 2;
  steady_ = {middle, std::min(middle + kPeriod, out_size_), starts()[middle + kPeriod] - starts()[middle]};
  const auto repeats = [&](int i) {
    bool same = starts()[i + kPeriod] - starts()[i] == steady_.advance;
    for (int k = 0; k < taps_; ++k) same = same && weights(k)[i + kPeriod] == weights(k)[i];
    return same;
  };
  while (steady_.begin > 0 && repeats(steady_.begin - 1)) --steady_.begin;
  while (steady_.end < out_size_ && repeats(steady_.end - kPeriod)) ++steady_.end;
}

AxisFilter AreaFilter(int in_size, int out_size, double step) {
  return {in_size, out_size, Edge::kClamp, [&](int i, Taps& taps) {
            const double from = i * step;
            const double to = std::min(from + step, Double(in_size));
            for (int j = Int(from); j < to; ++j) {
              const double share = (std::min(to, j + 1.0) - std::max(from, Double(j))) / (to - from);
              if (share > kLeastShare) taps.push_back({j, share});
            }
          }};
}

AxisFilter BilinearFilter(int in_size, int out_size, double step, int offset) {
  return {in_size, out_size, Edge::kClamp,
          [&](int i, Taps& taps) { AddBilinear(Position(i, offset, step, in_size), 1, taps); }};
}

AxisFilter BSplineFilter(int in_size, int out_size, double step, int offset) {
  return {in_size, out_size, Edge::kMirror, [&](int i, Taps& taps) {
            const double position = Position(i, offset, step, in_size);
            const int left = Int(std::floor(position));
            const double t = position - left;
            const double s = 1 - t;
            // The uniform cubic B-spline's four pieces.
            taps.push_back({left - 1, s * s * s / 6});
            taps.push_back({left, 2.0 / 3 - t * t * (1 - t / 2)});
            taps.push_back({left + 1, 2.0 / 3 - s * s * (1 - s / 2)});
            taps.push_back({left + 2, t * t * t / 6});
          }};
}

AxisFilter BlurFilter(int size, std::span<const double> weights, double spacing, Edge edge) {
  return {size, size, edge, [&](int i, Taps& taps) {
            const double centre = Double(weights.size() - 1) / 2;
            const bool on_samples = spacing == 1 && weights.size() % 2 == 1;
            for (size_t k = 0; k < weights.size(); ++k) {
              if (on_samples) {
                taps.push_back({i + Int(k) - Int(weights.size() / 2), weights[k]});
              } else {
                AddBilinear(i + (Double(k) - centre) * spacing, weights[k], taps);
              }
            }
          }};
}

}  // namespace hdrgrade
