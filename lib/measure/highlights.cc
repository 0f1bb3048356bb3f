#include "measure/highlights.h"

#include <bit>
#include <cmath>

#include "measure/meter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/highlights.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// A bin is a float's exponent and the top seven bits of its mantissa.
constexpr int kBitsBelowABin = 16;

// Lists the bins of each vector of pixels that has one above `least`, with the others as `least`. Returns how many are
// listed, and adds those that are above it to `above`.
size_t ListBrightBins(const Pixels& p, int32_t least, int32_t* bins, int64_t& above) {
  const auto next = std::bit_cast<float>((least + 1) << kBitsBelowABin);
  size_t listed = 0;
  int bright = 0;
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const V value = Min(Largest(LoadRgb(p, i)), kMaxValue);
    const Mask is_bright = hn::And(value >= next, InRun(p, i));
    if (!Any(is_bright)) continue;
    Store(hn::Max(hn::ShiftRight<kBitsBelowABin>(BitsOf(OrZero(is_bright, value))), SplatInt(least)), bins + listed);
    listed += kLanes;
    bright += Count(is_bright);
  }
  above += bright;
  return listed;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ListBrightBins);

namespace {

using HWY_NAMESPACE::kBitsBelowABin;
constexpr int64_t kPercentile = 98;

int32_t HighlightBinOf(float value) { return std::bit_cast<int32_t>(value) >> kBitsBelowABin; }

}  // namespace

HighlightMeter::HighlightMeter(const MeterSettings& settings, const Window& display)
    : settings_(settings),
      rank_(display.area() - DivideUp<int64_t>(display.area() * kPercentile, 100) + 1),
      first_bin_(HighlightBinOf(Float(settings.floor))) {}

Gauge::Kernel HighlightMeter::NewKernel() {
  Tally& tally = tallies_.emplace_back();
  tally.counts.resize(Size(HighlightBinOf(kMaxValue) - first_bin_ + 1));
  return [this, &tally](const Pixels& pixels, const Run* /*finite*/) { Add(pixels, tally); };
}

void HighlightMeter::Add(const Pixels& pixels, Tally& tally) const {
  std::array<int32_t, Run::kCapacity> bins;
  const size_t count =
      HWY_DYNAMIC_DISPATCH(ListBrightBins)(pixels, first_bin_ + Int(tally.least), bins.data(), tally.above);
  for (size_t i = 0; i < count; ++i) ++tally.counts[Size(bins[i] - first_bin_)];
  while (tally.above >= rank_) tally.above -= tally.counts[++tally.least];
}

// Above every worker's least bin the counts are whole, and at the highest of those bins they reach the rank.
void HighlightMeter::Record(Measurements& measurements) {
  auto bin = Size(HighlightBinOf(kMaxValue) - first_bin_);
  for (int64_t brighter = 0; bin > 0; --bin) {
    for (const Tally& tally : tallies_) brighter += tally.counts[bin];
    if (brighter >= rank_) break;
  }
  const auto middle = std::bit_cast<float>(((first_bin_ + Int(bin)) << kBitsBelowABin) + (1 << (kBitsBelowABin - 1)));
  measurements.taken = measurements.taken | MeasurementSet{Measurement::kHighlight};
  measurements.highlight_ev100 = Ev100Of(std::log2(bin > 0 ? middle : settings_.floor), settings_);
}

}  // namespace hdrgrade
#endif
