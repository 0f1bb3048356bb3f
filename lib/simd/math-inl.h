// Vector maths on floats, compiled once for each SIMD target. Include after <hwy/foreach_target.h>.
#if defined(HDRGRADE_SIMD_MATH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_SIMD_MATH_INL_H_
#undef HDRGRADE_SIMD_MATH_INL_H_
#else
#define HDRGRADE_SIMD_MATH_INL_H_
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <numbers>

#include "base/numbers.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Marks a lambda that takes or gives vectors.
#define HDRGRADE_KERNEL HWY_ATTR __attribute__((always_inline))

inline constexpr int kMostLanes = 16;  // AVX-512's, which rows and runs are padded for.
using FloatTag = hn::CappedTag<float, kMostLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using V = hn::Vec<FloatTag>;
using VInt = hn::Vec<IntTag>;
using Mask = hn::Mask<FloatTag>;
inline constexpr FloatTag kFloats;
inline constexpr IntTag kInts;
inline constexpr int kLanes = Int(hn::MaxLanes(kFloats));

HWY_INLINE V Splat(float x) { return hn::Set(kFloats, x); }
HWY_INLINE VInt SplatInt(int32_t x) { return hn::Set(kInts, x); }
HWY_INLINE V Load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE VInt Load(const int32_t* from) { return hn::LoadU(kInts, from); }
HWY_INLINE void Store(V v, float* to) { hn::StoreU(v, kFloats, to); }
HWY_INLINE void Store(VInt v, int32_t* to) { hn::StoreU(v, kInts, to); }
HWY_INLINE V Gather(const float* table, VInt index) { return hn::GatherIndex(kFloats, table, index); }
HWY_INLINE V ToFloat(VInt v) { return hn::ConvertTo(kFloats, v); }
// For values that fit. Highway's conversion also saturates, which on x86 takes three more instructions.
HWY_INLINE VInt Truncated(V v) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  using Ints = int32_t __attribute__((vector_size(sizeof(V))));
  return VInt{reinterpret_cast<decltype(VInt::raw)>(__builtin_convertvector(v.raw, Ints))};
#else
  return hn::ConvertTo(kInts, v);
#endif
}
HWY_INLINE VInt BitsOf(V v) { return hn::BitCast(kInts, v); }
HWY_INLINE V FromBits(VInt bits) { return hn::BitCast(kFloats, bits); }
HWY_INLINE bool Any(Mask mask) { return !hn::AllFalse(kFloats, mask); }
HWY_INLINE bool All(Mask mask) { return hn::AllTrue(kFloats, mask); }
HWY_INLINE int Count(Mask mask) { return Int(hn::CountTrue(kFloats, mask)); }
// first, first + 1, ...
HWY_INLINE V Ramp(float first) {
  alignas(64) static constexpr float kSteps[kMostLanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return Load(kSteps) + Splat(first);
}

// Arithmetic with plain numbers, so that kernels read like their formulas.
HWY_INLINE V operator+(V a, float b) { return a + Splat(b); }
HWY_INLINE V operator+(float a, V b) { return Splat(a) + b; }
HWY_INLINE V operator-(V a, float b) { return a - Splat(b); }
HWY_INLINE V operator-(float a, V b) { return Splat(a) - b; }
HWY_INLINE V operator*(V a, float b) { return a * Splat(b); }
HWY_INLINE V operator*(float a, V b) { return Splat(a) * b; }
HWY_INLINE V operator/(float a, V b) { return Splat(a) / b; }
HWY_INLINE Mask operator<(V a, float b) { return a < Splat(b); }
HWY_INLINE Mask operator>(V a, float b) { return a > Splat(b); }
HWY_INLINE Mask operator>=(V a, float b) { return a >= Splat(b); }
HWY_INLINE V Min(V a, float b) { return hn::Min(a, Splat(b)); }
HWY_INLINE V Max(V a, float b) { return hn::Max(a, Splat(b)); }
HWY_INLINE V Clamp(V x, float low, float high) { return Min(Max(x, low), high); }
HWY_INLINE V Saturate(V x) { return Clamp(x, 0, 1); }
HWY_INLINE V Select(Mask mask, V yes, V no) { return hn::IfThenElse(mask, yes, no); }
HWY_INLINE V OrZero(Mask mask, V yes) { return hn::IfThenElseZero(mask, yes); }
HWY_INLINE V Mix(V a, V b, V t) { return hn::MulAdd(t, b - a, a); }
HWY_INLINE V Mix(V a, V b, float t) { return Mix(a, b, Splat(t)); }
// The cubic that rises from 0 to 1 with level ends.
HWY_INLINE V Smoothstep(V u) { return u * u * (3.F - 2.F * u); }
// The same, and level outside that range.
HWY_INLINE V Ease(V x) { return Smoothstep(Saturate(x)); }
// Clamps to [low, high] and takes NaN to `low`. What Min and Max do with NaN differs between targets.
HWY_INLINE V ClampNan(V x, float low, float high) { return Select(x > low, Min(x, high), Splat(low)); }

// c0 + c1 x + c2 x^2 + ...
HWY_INLINE V Polynomial(V /*x*/, float c0) { return Splat(c0); }
template <class... Rest>
HWY_INLINE V Polynomial(V x, float c0, Rest... rest) {
  return hn::MulAdd(Polynomial(x, rest...), x, Splat(c0));
}

inline constexpr int kMantissaBits = 23;

// For positive, normal x. The absolute error is below 3e-7 plus the rounding of the result.
HWY_INLINE V Log2(V x) {
  constexpr int32_t kRootHalfBits = 0x3F3504F3;  // sqrt(1/2), so that the mantissa lies either side of 1.
  const VInt exponent = hn::ShiftRight<kMantissaBits>(BitsOf(x) - SplatInt(kRootHalfBits));
  const V t = FromBits(BitsOf(x) - hn::ShiftLeft<kMantissaBits>(exponent)) - 1.F;
  // A fit of log2(1 + t) / t over the mantissa's range.
  const V p = Polynomial(t, 1.44269499F, -0.721352931F, 0.480916708F, -0.360225182F, 0.287288882F, -0.249271822F,
                         0.232652579F, -0.142759734F);
  return hn::MulAdd(t, p, ToFloat(exponent));
}

// x is clamped to +-100, so the result is never denormal or infinite. The relative error is below 4e-7.
HWY_INLINE V Exp2(V x) {
  constexpr float kRounder = 12582912.F;  // 1.5 * 2^23: adding it leaves the nearest integer in the low bits.
  constexpr float kMostStops = 100;
  x = Clamp(x, -kMostStops, kMostStops);
  const V shifted = x + kRounder;
  // A fit of 2^f from -1/2 to 1/2.
  const V p = Polynomial(x - (shifted - kRounder), 1.F, 0.693147181F, 0.24022349F, 0.0555038101F, 0.00966636852F,
                         0.00133813025F);
  return FromBits(BitsOf(p) + hn::ShiftLeft<kMantissaBits>(BitsOf(shifted)));
}

inline constexpr float kLog2OfE = 1.44269504F;
inline constexpr float kTiny = 1e-30F;  // Stands in for 0 under a division or a logarithm.

HWY_INLINE V Exp(V x) { return Exp2(x * kLog2OfE); }

// 0 where x is not positive.
HWY_INLINE V Pow(V x, float y) { return OrZero(x > kTiny, Exp2(Log2(Max(x, kTiny)) * y)); }

// The angle of (x, y) in radians, where neither is negative; 0 at the origin. The error is below 3e-7.
HWY_INLINE V FirstQuadrantAngle(V x, V y) {
  const V z = hn::Min(x, y) / Max(hn::Max(x, y), kTiny);
  // A fit of atan(z) / z from 0 to 1.
  const V angle = z * Polynomial(z * z, 1.F, -0.33331659F, 0.199627036F, -0.139765799F, 0.097942281F, -0.0577734948F,
                                 0.0230400664F, -0.0043553857F);
  return Select(y > x, Float(std::numbers::pi / 2) - angle, angle);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
