#include "measure/meter.h"

#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/meter.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// A bin is a float's exponent and the top eight bits of its mantissa.
constexpr int kDroppedBits = 15;

// Gives each pixel's clamped luminance as a bin, and its weight as an integer. Widens `least` and `most`.
void Measure(const Pixels& p, const Run& weights, const Vec3& luminance, float floor, int32_t* bins, int32_t* counts,
             float& least, float& most) {
  constexpr float kCountsPerWeight = 0x1p28F;  // Sums over the largest frame still fit 64 bits.
  const Triple y_of(luminance);
  V low = Splat(least);
  V high = Splat(most);
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const V alpha = Load(p.alpha, i);
    V y = Dot(y_of, LoadRgb(p, i));
    const V weight = OrZero(hn::And(y > 0.F, InRun(p, i)), Load(weights, i) * alpha);
    if (Any(alpha < 1.F)) y = y / Max(alpha, kLeastMeteredAlpha);
    y = Clamp(y, floor, kMaxValue);
    const Mask counted = weight > 0.F;
    low = hn::Min(low, Select(counted, y, low));
    high = hn::Max(high, OrZero(counted, y));
    Store(hn::ShiftRight<kDroppedBits>(BitsOf(y)), bins + i);
    Store(Truncated(hn::Ceil(weight * kCountsPerWeight)), counts + i);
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
  if (begin_ == end_) {
    weights_.Reserve(kBinCount * sizeof(uint64_t));
    begin_ = end_ = begin;
  }
  auto* weights = weights_.as<uint64_t>();
  if (begin < begin_) std::fill(weights + begin, weights + begin_, 0);
  if (end > end_) std::fill(weights + end_, weights + end, 0);
  begin_ = std::min(begin_, begin);
  end_ = std::max(end_, end);
}

void LightHistogram::Add(const Pixels& pixels, const Run& weights, const Vec3& luminance, double floor) {
  alignas(64) int32_t bins[kRunPixels];
  alignas(64) int32_t counts[kRunPixels];
  HWY_DYNAMIC_DISPATCH(Measure)(pixels, weights, luminance, Float(floor), bins, counts, least_, most_);
  if (most_ == 0) return;
  Cover(BinOf(least_), BinOf(most_) + 1);
  auto* sums = weights_.as<uint64_t>();
  // A pixel with no weight may fall on a bin that is not covered, and adds nothing to it.
#pragma GCC unroll 8
  for (size_t i = 0, count = Size(pixels.count); i < count; ++i) sums[bins[i]] += static_cast<uint32_t>(counts[i]);
}

void LightHistogram::Merge(const LightHistogram& other) {
  if (other.most_ == 0) return;
  Cover(other.begin_, other.end_);
  for (int bin = other.begin_; bin < other.end_; ++bin)
    weights_.as<uint64_t>()[bin] += other.weights_.as<uint64_t>()[bin];
  least_ = std::min(least_, other.least_);
  most_ = std::max(most_, other.most_);
}

std::vector<LightHistogram::Bin> LightHistogram::Bins() const {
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
                       const Window& display)
    : settings_(settings),
      percentiles_(percentiles),
      luminance_(LuminanceWeights(working)),
      weights_(settings, display) {}

Gauge::Kernel LightMeter::NewKernel() {
  return [this, &worker = workers_.emplace_back(weights_)](const Pixels& pixels, const Run* sound) {
    worker.cursor.Read(pixels, worker.weight);
    if (sound != nullptr) HWY_DYNAMIC_DISPATCH(MultiplyRun)(*sound, pixels.count, worker.weight);
    worker.histogram.Add(pixels, worker.weight, luminance_, settings_.floor);
  };
}

void LightMeter::Record(Measurements& measurements) {
  LightHistogram total;
  for (const Worker& worker : workers_) total.Merge(worker.histogram);
  bins_ = total.Bins();
  measurements.taken = measurements.taken | MeasurementSet{Measurement::kMetered};
  measurements.metered_ev100 = MeanEv100(bins_, percentiles_, settings_);
}

}  // namespace hdrgrade
#endif
