#include "measure/compare.h"

#include <cmath>

#include "base/parallel.h"
#include "color/primaries.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/compare.cc"
#include <hwy/foreach_target.h>

#include "measure/gap-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void CompareRuns(const Pixels& a, const Pixels& b, float limit, Difference& total) {
  V sum = Splat(0);
  V largest = Splat(0);
  const auto place_of = [&](Mask found, int i) HDRGRADE_KERNEL {
    return Window{a.x + i + Int(hn::FindFirstTrue(kFloats, found)), a.y, 1, 1};
  };
  for (int i = 0; i < a.count; i += kLanes) {
    const Gap gap = GapAt(a, b, i, [&](V own) HDRGRADE_KERNEL { sum = sum + own; });
    largest = hn::Max(largest, gap.largest);
    total.pixels += Count(gap.differs());
    total.pixels_beyond += Count(gap.largest > limit);
    if (!Any(gap.broken)) continue;
    if (total.non_finite_pixels == 0) total.first_non_finite = place_of(gap.broken, i);
    total.non_finite_pixels += Count(gap.broken);
  }
  total.sum += Double(hn::GetLane(hn::SumOfLanes(kFloats, sum)));
  const float most = hn::GetLane(hn::MaxOfLanes(kFloats, largest));
  for (int i = 0; i < a.count && most > total.largest; i += kLanes) {
    const Mask found = GapAt(a, b, i).largest >= most;
    if (!Any(found)) continue;
    total.largest = most;
    total.worst = place_of(found, i);
  }
}

int MarkNonFinite(const Run& values, int count, bool counts_infinity, Run& marks) {
  int found = 0;
  for (int i = 0; i < count; i += kLanes) {
    const V v = OrZero(Ramp(Float(i)) < Float(count), Load(values, i));
    const Mask faulty = counts_infinity ? hn::Not(hn::IsFinite(v)) : hn::IsNaN(v);
    if (!Any(faulty)) continue;
    found += Count(hn::AndNot(Load(marks, i) > 0.F, faulty));
    Store(Select(faulty, Splat(1), Load(marks, i)), marks, i);
  }
  return found;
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
HWY_EXPORT(MarkNonFinite);
HWY_EXPORT(WidenRange);

void Difference::Merge(const Difference& later) {
  if (later.largest > largest) worst = later.worst;
  if (non_finite_pixels == 0) first_non_finite = later.first_non_finite;
  sum += later.sum;
  largest = std::max(largest, later.largest);
  pixels += later.pixels;
  pixels_beyond += later.pixels_beyond;
  non_finite_pixels += later.non_finite_pixels;
}

// Strip by strip and then in order, so that the sums do not depend on the threads.
Difference CompareStored(const PicturePair& pair, double limit) {
  constexpr int kStripRows = 32;
  // The largest float that is not above it.
  const float rounded = Double(Float(limit)) > limit ? std::nextafter(Float(limit), 0.F) : Float(limit);
  std::vector<Difference> strips(Size(DivideUp(pair.height, kStripRows)));
  ParallelFor(Int(strips.size()), [&](int strip) {
    Pixels golden;
    Pixels fresh;
    Difference own;
    for (int y = strip * kStripRows; y < std::min(pair.height, (strip + 1) * kStripRows); ++y) {
      ForEachRun(0, pair.width, [&](int x, int count) {
        pair.golden(x, y, count, golden);
        pair.fresh(x, y, count, fresh);
        HWY_DYNAMIC_DISPATCH(CompareRuns)(golden, fresh, rounded, own);
      });
    }
    strips[Size(strip)] = own;
  });
  Difference total;
  for (const Difference& strip : strips) total.Merge(strip);
  return total;
}

int MarkNonFinite(const Run& values, int count, bool counts_infinity, Run& marks) {
  return HWY_DYNAMIC_DISPATCH(MarkNonFinite)(values, count, counts_infinity, marks);
}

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
