#include "measure/compare.h"

#include "color/primaries.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/compare.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void CompareRuns(Pixels& a, const Pixels& b, Difference& total) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  constexpr float kMostSummed = 1e35F;  // So that a run's sum stays finite.
  // The heat map runs through four colours, numbered from 0, over the stops from 1e-4 to 1.
  constexpr float kWhiteHeat = 3;
  constexpr float kHeatStops = 13.29F;
  constexpr float kColdestBlue = 0.7F;
  V sum = Splat(0);
  V largest = Splat(0);
  for (int i = 0; i < a.count; i += kLanes) {
    V worst = Splat(0);
    Mask broken = worst > 0.F;
    for (const auto channel : {&Pixels::r, &Pixels::g, &Pixels::b, &Pixels::alpha}) {
      const V x = OrZero(InRun(a, i), Load(a.*channel, i));
      const V y = OrZero(InRun(a, i), Load(b.*channel, i));
      const Mask finite = hn::And(hn::Abs(x) < kInfinity, hn::Abs(y) < kInfinity);
      const Mask same = hn::Or(x == y, hn::And(hn::IsNaN(x), hn::IsNaN(y)));
      const V gap = OrZero(finite, Min(hn::Abs(x - y), kMostSummed));
      broken = hn::Or(broken, hn::Not(hn::Or(finite, same)));
      worst = hn::Max(worst, gap);
      sum = sum + gap;
    }
    largest = hn::Max(largest, worst);
    const Mask differs = hn::Or(broken, worst > 0.F);
    total.pixels += Count(differs);
    total.non_finite_pixels += Count(broken);
    const V heat = Select(broken, Splat(kWhiteHeat),
                          Clamp(Log2(Max(worst, kTiny)) * (kWhiteHeat / kHeatStops) + kWhiteHeat, 0, kWhiteHeat));
    const Rgb shown{heat, heat - 1.F, hn::Max(kColdestBlue * (1.F - heat), heat - 2.F)};
    StoreRgb(Select(differs, Clamp(shown, 0, 1), Grey(Splat(0))), a, i);
  }
  total.sum += Double(hn::GetLane(hn::SumOfLanes(kFloats, sum)));
  total.largest = std::max(total.largest, hn::GetLane(hn::MaxOfLanes(kFloats, largest)));
}

void WidenRange(const Pixels& p, const Run* finite, const Vec3& luminance, LuminanceRange& range) {
  const Triple y_of(luminance);
  V least = Splat(range.least);
  V most = Splat(range.most);
  for (int i = 0; i < p.count; i += kLanes) {
    const Mask counts = finite != nullptr ? hn::And(InRun(p, i), Load(*finite, i) > 0.F) : InRun(p, i);
    const V y = Dot(y_of, LoadRgb(p, i));
    least = hn::Min(least, Select(counts, y, least));
    most = hn::Max(most, Select(counts, y, most));
  }
  range = {hn::GetLane(hn::MinOfLanes(kFloats, least)), hn::GetLane(hn::MaxOfLanes(kFloats, most))};
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(CompareRuns);
HWY_EXPORT(WidenRange);

void Difference::Merge(const Difference& other) {
  sum += other.sum;
  largest = std::max(largest, other.largest);
  pixels += other.pixels;
  non_finite_pixels += other.non_finite_pixels;
}

void CompareRuns(Pixels& a, const Pixels& b, Difference& total) { HWY_DYNAMIC_DISPATCH(CompareRuns)(a, b, total); }

Gauge::Kernel RangeFinder::NewKernel() {
  return
      [&own = workers_.emplace_back(), luminance = LuminanceWeights(kRec709)](const Pixels& pixels, const Run* finite) {
        HWY_DYNAMIC_DISPATCH(WidenRange)(pixels, finite, luminance, own);
      };
}

std::optional<LuminanceRange> RangeFinder::range() const {
  LuminanceRange total;
  for (const LuminanceRange& own : workers_) total = {std::min(total.least, own.least), std::max(total.most, own.most)};
  return total.least <= total.most ? std::optional(total) : std::nullopt;
}

}  // namespace hdrgrade
#endif
