// The perceptual quantiser (ITU-R BT.2100, table 4). Linear 1 stands for its peak.
#if defined(HDRGRADE_COLOR_PQ_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_COLOR_PQ_INL_H_
#undef HDRGRADE_COLOR_PQ_INL_H_
#else
#define HDRGRADE_COLOR_PQ_INL_H_
#endif

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

inline constexpr float kPqM1 = 2610.F / 16384;
inline constexpr float kPqM2 = 2523.F / 32;
inline constexpr float kPqC1 = 3424.F / 4096;
inline constexpr float kPqC2 = 2413.F / 128;
inline constexpr float kPqC3 = 2392.F / 128;
inline constexpr double kPqPeakNits = 10000;

HWY_INLINE V PqFromLinear(V v) {
  const V y = Pow(Min(v, 1), kPqM1);
  return Pow((kPqC1 + kPqC2 * y) / (1.F + kPqC3 * y), kPqM2);
}

HWY_INLINE V LinearFromPq(V v) {
  const V p = Pow(Min(v, 1), 1 / kPqM2);
  return Pow((p - kPqC1) / (kPqC2 - kPqC3 * p), 1 / kPqM1);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
