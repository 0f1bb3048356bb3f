#include "measure/luminance_map.h"

#include <bit>
#include <numeric>

#include "color/primaries.h"
#include "measure/lone_pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/luminance_map.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Stores whole vectors, with 0 past the run. Returns how many pixels are 0.
int StoreLuminances(const Pixels& run, const Run* finite, float* out, double& total, float& peak) {
  static const Triple kWeights(LuminanceWeights(kRec709));
  const Triple weights = kWeights;
  const int count = run.count;
  V sum = Splat(0);
  V most = Splat(peak);
  V zeros = Splat(0);
  for (int i = 0; i < count; i += kLanes) {
    V y = Dot(weights, LoadRgb(run, i));
    if (finite != nullptr) y = Select(Load(*finite, i) > 0.F, y, Splat(-kTiny));
    if (i + kLanes > count) y = OrZero(InRun(run, i), y);
    Store(y, out + i);
    sum = sum + y;
    most = hn::Max(most, y);
    zeros = zeros + OrZero(y == Splat(0), Splat(1));
  }
  total += Double(hn::GetLane(hn::SumOfLanes(kFloats, sum)));
  peak = hn::GetLane(hn::MaxOfLanes(kFloats, most));
  return Int(hn::GetLane(hn::SumOfLanes(kFloats, zeros))) - (RoundUp(count, kLanes) - count);
}

void FindBlackSpans(const float* row, int count, BlackSpans& spans) {
  static_assert(kLanes <= kLeastHole, "a span that lies within one vector is not looked for");
  int begin = 0;
  const auto end_at = [&](int end) {
    if (end - begin >= kLeastHole) spans.push_back({begin, end});
  };
  for (int i = 0; i < count; i += kLanes) {
    const Mask other = hn::AndNot(Load(row + i) == Splat(0), Ramp(Float(i)) < Float(count));
    if (!Any(other)) continue;
    std::array<uint8_t, sizeof(uint64_t)> bytes{};
    hn::StoreMaskBits(kFloats, other, bytes.data());
    const auto lanes = static_cast<unsigned>(bytes[0] | bytes[1] << 8);
    end_at(i + std::countr_zero(lanes));
    begin = i + Int(std::bit_width(lanes));
  }
  end_at(count);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(StoreLuminances);
HWY_EXPORT(FindBlackSpans);

namespace {

// A luminance's bin is the top of its bits: 128 to a stop.
constexpr int kMedianBinShift = 16;
constexpr int32_t kFirstMedianBin = std::bit_cast<int32_t>(0x1p-32F) >> kMedianBinShift;
constexpr int32_t kMedianBins = (std::bit_cast<int32_t>(0x1p32F) >> kMedianBinShift) - kFirstMedianBin;

int MedianSampleStep(const Window& region) {
  constexpr int64_t kEnoughSamples = 1 << 15;
  constexpr int64_t kLongestStep = 31;
  // It is odd, so that a pattern of every other pixel is sampled evenly.
  return Int(std::min(region.area() / kEnoughSamples, kLongestStep) | 1);
}

}  // namespace

LuminanceMap::LuminanceMap(const Window& region)
    : region_(region),
      sample_step_(MedianSampleStep(region)),
      values_(region.width + 2, region.height + 2, 1),
      rows_(Size(region.height)),
      black_(Size(region.height)),
      histogram_(kMedianBins) {
  for (const int row : {-1, region.height}) std::fill_n(At(-1, row), region.width + 2, 0.F);
}

LuminanceMap::Filler::Filler(LuminanceMap& map) : map_(map), histogram_(kMedianBins) {}

void LuminanceMap::Filler::Add(const Pixels& run, const Run* finite) {
  const Window place = run.window().From(map_.region_);
  Row& row = map_.rows_[Size(place.y)];
  float* values = map_.At(place.x, place.y);
  const int zeros = HWY_DYNAMIC_DISPATCH(StoreLuminances)(run, finite, values, row.sum, row.peak);

  // A small lit thing is counted whole. Each row's samples start at another column.
  constexpr int kLeastSampled = 64;
  constexpr int kColumnsPerRow = 11;
  const int step = run.count - zeros < kLeastSampled ? 1 : map_.sample_step_;
  for (int i = place.y * kColumnsPerRow % step; i < run.count && zeros < run.count; i += step) {
    if (values[i] <= 0) continue;
    const int32_t bin = (std::bit_cast<int32_t>(values[i]) >> kMedianBinShift) - kFirstMedianBin;
    histogram_[Size(std::clamp(bin, 0, kMedianBins - 1))] += static_cast<uint32_t>(step);
  }

  zeros_in_row_ += zeros;
  if (place.right() < map_.region_.width) return;
  *map_.At(-1, place.y) = *map_.At(place.right(), place.y) = 0;
  if (std::exchange(zeros_in_row_, 0) >= kLeastHole)
    HWY_DYNAMIC_DISPATCH(FindBlackSpans)(map_.At(0, place.y), place.right(), map_.black_[Size(place.y)]);
}

void LuminanceMap::Filler::Finish() {
  const std::lock_guard lock(map_.mutex_);
  std::ranges::transform(map_.histogram_, histogram_, map_.histogram_.begin(), std::plus());
}

double LuminanceMap::Sum() const {
  return std::accumulate(rows_.begin(), rows_.end(), 0.0, [](double sum, const Row& row) { return sum + row.sum; });
}

std::optional<double> LuminanceMap::Median() const {
  const uint64_t total = std::accumulate(histogram_.begin(), histogram_.end(), uint64_t{0});
  if (total == 0) return std::nullopt;
  int32_t bin = 0;
  for (uint64_t below = histogram_[0]; 2 * below < total;) below += histogram_[Size(++bin)];
  constexpr int32_t kMiddleOfBin = 1 << (kMedianBinShift - 1);
  return Double(std::bit_cast<float>(((bin + kFirstMedianBin) << kMedianBinShift) + kMiddleOfBin));
}

std::vector<LuminanceMap::LonePixel> LuminanceMap::LonePixels(float threshold, float floor) const {
  std::vector<LonePixel> found;
  for (int row = 0; row < region_.height; ++row) {
    if (rows_[Size(row)].peak <= floor) continue;
    FindLonePixels({At(-1, row - 1), At(-1, row), At(-1, row + 1)}, region_.width, threshold, floor,
                   [&](int i, float /*factor*/) {
                     found.push_back({region_.x + i, region_.y + row, *At(i, row)});
                   });
  }
  return found;
}

std::vector<Window> LuminanceMap::Holes(bool is_lossy) const {
  std::vector<Window> holes = FindHoles(black_, region_.width, is_lossy, [this](int x, int y) { return *At(x, y); });
  for (Window& hole : holes) hole = {hole.x + region_.x, hole.y + region_.y, hole.width, hole.height};
  return holes;
}

}  // namespace hdrgrade
#endif
