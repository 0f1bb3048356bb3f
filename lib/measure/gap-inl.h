// How far apart two runs' stored values are.
#if defined(HDRGRADE_MEASURE_GAP_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_MEASURE_GAP_INL_H_
#undef HDRGRADE_MEASURE_GAP_INL_H_
#else
#define HDRGRADE_MEASURE_GAP_INL_H_
#endif

#include <limits>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

struct Gap {
  V largest;    // Among the channels that are finite on both sides.
  Mask broken;  // NaN or infinity is on one side only.

  HWY_INLINE Mask differs() const { return hn::Or(broken, largest > 0.F); }
};

// Each finite difference is also given to `each`. Past the run's end there is none.
template <class Visit>
HWY_INLINE Gap GapAt(const Pixels& a, const Pixels& b, int i, const Visit& each) {
  constexpr float kNotFinite = std::numeric_limits<float>::infinity();
  constexpr float kMostSummed = 1e35F;  // So that a run's sum stays finite.
  Gap gap{Splat(0), Splat(0) > 0.F};
  for (const auto channel : {&Pixels::r, &Pixels::g, &Pixels::b, &Pixels::alpha}) {
    const V x = OrZero(InRun(a, i), Load(a.*channel, i));
    const V y = OrZero(InRun(a, i), Load(b.*channel, i));
    const Mask finite = hn::And(hn::Abs(x) < kNotFinite, hn::Abs(y) < kNotFinite);
    const Mask same = hn::Or(x == y, hn::And(hn::IsNaN(x), hn::IsNaN(y)));
    const V own = OrZero(finite, Min(hn::Abs(x - y), kMostSummed));
    gap = {hn::Max(gap.largest, own), hn::Or(gap.broken, hn::Not(hn::Or(finite, same)))};
    each(own);
  }
  return gap;
}

HWY_INLINE Gap GapAt(const Pixels& a, const Pixels& b, int i) {
  return GapAt(a, b, i, [](V /*own*/) HDRGRADE_KERNEL {});
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
