#include "measure/meter.h"

#include <bit>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/meter.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// A bin is a float's exponent and the top eight bits of its mantissa.
constexpr int kDroppedBits = 15;

// Adds what waits to `sums`, and puts each pixel's clamped luminance and its weight in its place. Widens `least` and
// `most`.
void Measure(const Pixels& p, const Run& weights, const Vec3& luminance, float floor, LightHistogram::Waiting& waiting,
             uint64_t* sums, float& least, float& most) {
  constexpr float kCountsPerWeight = 0x1p28F;  // Sums over the largest frame still fit 64 bits.
  const Triple y_of(luminance);
  V low = Splat(least);
  V high = Splat(most);
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const V alpha = Load(p.alpha, i);
    V y = Dot(y_of, LoadRgb(p, i));
    V weight = OrZero(y > 0.F, Load(weights, i) * alpha);
    if (HWY_UNLIKELY(i + kLanes > count)) weight = OrZero(InRun(p, i), weight);
    if (Any(alpha < 1.F)) y = y / Max(alpha, kLeastMeteredAlpha);
    y = Clamp(y, floor, kMaxValue);
    const Mask counted = weight > 0.F;
    low = hn::Min(low, Select(counted, y, Splat(kMaxValue)));
    high = hn::Max(high, OrZero(counted, y));
#pragma GCC unroll 16
    for (int k = 0; k < kLanes; ++k) sums[waiting.bins[i + k]] += static_cast<uint32_t>(waiting.weights[i + k]);
    Store(hn::ShiftRight<kDroppedBits>(BitsOf(y)), waiting.bins + i);
    Store(Truncated(hn::Ceil(weight * kCountsPerWeight)), waiting.weights + i);
  }
  least = hn::GetLane(hn::MinOfLanes(kFloats, low));
  most = hn::GetLane(hn::MaxOfLanes(kFloats, high));
}

void MultiplyRun(const Run& factors, int count, Run& run) {
  for (int i = 0; i < count; i += kLanes) Store(Load(run, i) * Load(factors, i), run, i);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(Measure);
HWY_EXPORT(MultiplyRun);

namespace {

using HWY_NAMESPACE::kDroppedBits;
constexpr int kBinCount = 1 << (31 - kDroppedBits);

// The speed that EV100 is defined for.
constexpr double kIsoSpeed = 100;

int BinOf(float luminance) { return std::bit_cast<int32_t>(luminance) >> kDroppedBits; }

double TotalWeight(const std::vector<LightHistogram::Bin>& bins) {
  double total = 0;
  for (const auto& bin : bins) total += bin.weight;
  return total;
}

std::optional<double> MeanEv100(const std::vector<LightHistogram::Bin>& bins, const Pair& percents,
                                const MeterSettings& meter) {
  if (bins.empty()) return std::nullopt;
  const double total = TotalWeight(bins);
  double below = 0;
  double sum = 0;
  double weight = 0;
  for (const auto& bin : bins) {
    const double part =
        std::min(below + bin.weight, total * percents[1] / 100) - std::max(below, total * percents[0] / 100);
    below += bin.weight;
    if (part <= 0) continue;
    sum += part * bin.log2_luminance;
    weight += part;
  }
  return weight > 0 ? Ev100Of(sum / weight, meter) : PercentileEv100(bins, percents[0], meter);
}

}  // namespace

void LightHistogram::Cover(int begin, int end) {
  weights_.Reserve(kBinCount * sizeof(uint64_t));
  if (begin_ == end_) begin_ = end_ = begin;
  auto* weights = weights_.as<uint64_t>();
  if (begin < begin_) std::fill(weights + begin, weights + begin_, 0);
  if (end > end_) std::fill(weights + end_, weights + end, 0);
  begin_ = std::min(begin_, begin);
  end_ = std::max(end_, end);
}

// A pixel with no weight may fall on a bin that is not covered, and adds nothing to it.
void LightHistogram::AddWaiting(int from) {
  for (int i = from; i < waiting_count_; ++i)
    weights_.as<uint64_t>()[waiting_.bins[i]] += static_cast<uint32_t>(std::exchange(waiting_.weights[i], 0));
  waiting_count_ = from;
}

void LightHistogram::Add(const Pixels& pixels, const Run& weights, const Vec3& luminance, double floor) {
  weights_.Reserve(kBinCount * sizeof(uint64_t));
  AddWaiting(pixels.count);
  HWY_DYNAMIC_DISPATCH(Measure)
  (pixels, weights, luminance, Float(floor), waiting_, weights_.as<uint64_t>(), least_, most_);
  if (most_ > 0) Cover(BinOf(least_), BinOf(most_) + 1);
}

void LightHistogram::Merge(LightHistogram& other) {
  if (other.most_ == 0) return;
  other.AddWaiting(0);
  Cover(other.begin_, other.end_);
  for (int bin = other.begin_; bin < other.end_; ++bin)
    weights_.as<uint64_t>()[bin] += other.weights_.as<uint64_t>()[bin];
  least_ = std::min(least_, other.least_);
  most_ = std::max(most_, other.most_);
}

std::vector<LightHistogram::Bin> LightHistogram::Bins() {
  AddWaiting(0);
  std::vector<Bin> bins;
  for (int bin = begin_; bin < end_; ++bin) {
    const uint64_t weight = weights_.as<uint64_t>()[bin];
    if (weight == 0) continue;
    const auto middle = std::bit_cast<float>((bin << kDroppedBits) + (1 << (kDroppedBits - 1)));
    // The clamp makes a uniform picture's reading exact.
    bins.push_back({std::log2(Double(std::clamp(middle, least_, most_))), Double(weight)});
  }
  return bins;
}

double Ev100Of(double log2_luminance, const MeterSettings& meter) {
  return log2_luminance + std::log2(kIsoSpeed / meter.calibration);
}

double PercentileEv100(const std::vector<LightHistogram::Bin>& bins, double percent, const MeterSettings& meter) {
  double left = TotalWeight(bins) * percent / 100;
  for (const auto& bin : bins) {
    left -= bin.weight;
    if (left <= 0) return Ev100Of(bin.log2_luminance, meter);
  }
  return Ev100Of(bins.back().log2_luminance, meter);
}

LightMeter::LightMeter(const MeterSettings& settings, const Pair& percentiles, const Primaries& working,
                       MeterWeights weights)
    : settings_(settings),
      percentiles_(percentiles),
      luminance_(LuminanceWeights(working)),
      weights_(std::move(weights)) {}

Gauge::Kernel LightMeter::NewKernel() {
  return [this, &worker = workers_.emplace_back(weights_)](const Pixels& pixels, const Run* finite) {
    worker.cursor.Read(pixels, worker.weight);
    if (finite != nullptr) HWY_DYNAMIC_DISPATCH(MultiplyRun)(*finite, pixels.count, worker.weight);
    worker.histogram.Add(pixels, worker.weight, luminance_, settings_.floor);
  };
}

void LightMeter::Record(Measurements& measurements) {
  LightHistogram total;
  for (Worker& worker : workers_) total.Merge(worker.histogram);
  bins_ = total.Bins();
  measurements.taken = measurements.taken | MeasurementSet{Measurement::kMetered};
  measurements.metered_ev100 = MeanEv100(bins_, percentiles_, settings_);
}

}  // namespace hdrgrade
#endif
