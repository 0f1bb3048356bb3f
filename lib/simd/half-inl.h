// IEEE half floats, with NaN, infinity and rounding to nearest on every target. Highway 1.0 loses all three where the
// processor has no conversion instruction.
#if defined(HDRGRADE_SIMD_HALF_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_SIMD_HALF_INL_H_
#undef HDRGRADE_SIMD_HALF_INL_H_
#else
#define HDRGRADE_SIMD_HALF_INL_H_
#endif

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

inline constexpr hn::Rebind<uint16_t, FloatTag> kWords;

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2

inline constexpr hn::Rebind<hwy::float16_t, FloatTag> kHalves;

HWY_INLINE V LoadHalf(const uint16_t* from) {
  return hn::PromoteTo(kFloats, hn::LoadU(kHalves, reinterpret_cast<const hwy::float16_t*>(from)));
}

// For values within +-65504.
HWY_INLINE void StoreHalf(V v, uint16_t* to) {
  hn::StoreU(hn::DemoteTo(kHalves, v), kHalves, reinterpret_cast<hwy::float16_t*>(to));
}

#else

HWY_INLINE V LoadHalf(const uint16_t* from) {
  const VInt bits = hn::PromoteTo(kInts, hn::LoadU(kWords, from));
  const VInt magnitude = bits & SplatInt(0x7FFF);
  const VInt rebias = hn::IfThenElse(magnitude > SplatInt(0x7BFF), SplatInt(224 << 23), SplatInt(112 << 23));
  const V value = Select(hn::RebindMask(kFloats, magnitude < SplatInt(0x400)), ToFloat(magnitude) * 0x1p-24F,
                         FromBits(hn::ShiftLeft<13>(magnitude) + rebias));
  return FromBits(BitsOf(value) | hn::ShiftLeft<16>(bits & SplatInt(0x8000)));
}

HWY_INLINE void StoreHalf(V v, uint16_t* to) {
  const V magnitude = hn::Abs(v);
  const VInt bits = BitsOf(magnitude);
  const VInt to_even = hn::ShiftRight<13>(bits) & SplatInt(1);
  const VInt normal = hn::ShiftRight<13>(bits - SplatInt((112 << 23) - 0xFFF) + to_even);
  const VInt denormal = BitsOf(magnitude + 0.5F) - BitsOf(Splat(0.5F));
  const VInt half = hn::IfThenElse(hn::RebindMask(kInts, magnitude < 0x1p-14F), denormal, normal);
  hn::StoreU(hn::DemoteTo(kWords, half | (hn::ShiftRight<16>(BitsOf(v)) & SplatInt(0x8000))), kWords, to);
}

#endif

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
