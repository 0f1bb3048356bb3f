// DWA's curve turns one step of a half into as many as nine. So to be within a step of OpenEXR, this must round as it
// does: the constants are its own, the sums are made in the order of its AVX code, and no product is fused with a sum.

#include "io/exr/inverse_dct.h"

#include <half.h>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/exr/inverse_dct.cc"
#include <hwy/foreach_target.h>

#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Half the cosine of so many sixteenths of pi.
inline constexpr float kCos1 = 0.4903927F;
inline constexpr float kCos2 = 0.4619398F;
inline constexpr float kCos3 = 0.4157349F;
inline constexpr float kCos4 = 0.3535536F;
inline constexpr float kCos5 = 0.2777855F;
inline constexpr float kCos6 = 0.1913422F;
inline constexpr float kCos7 = 0.09754573F;

// A product that is rounded by itself. The compiler cannot see that it adds nothing, and so cannot fuse it again.
struct RoundedProduct {
  HWY_INLINE V operator()(V x, float factor) const {
    return HWY_NATIVE_FMA ? hn::MulAdd(x, Splat(factor), nothing) : x * factor;
  }
  V nothing;
};

// Eight values that lie `kStep` apart, in place. The even and the odd coefficients give the sum and the difference of
// each result and its mirror image.
template <int kStep>
HWY_INLINE void InverseDct(V* x, const RoundedProduct& by) {
  constexpr bool kIsRow = kStep == 1;
  const V x0 = x[0], x1 = x[kStep], x2 = x[2 * kStep], x3 = x[3 * kStep];
  const V x4 = x[4 * kStep], x5 = x[5 * kStep], x6 = x[6 * kStep], x7 = x[7 * kStep];
  const V e0 = by(x0, kCos4), e4 = by(x4, kCos4);
  const V e2 = by(x2, kCos2), f2 = by(x2, kCos6), e6 = by(x6, kCos6), f6 = by(x6, kCos2);
  V even[4];
  V odd[4];
  odd[0] = (by(x1, kCos1) + by(x3, kCos3)) + (by(x5, kCos5) + by(x7, kCos7));
  if constexpr (kIsRow) {
    even[0] = (e0 + e2) + (e4 + e6);
    even[1] = (e0 + f2) - (e4 + f6);
    even[2] = (e0 - f2) + (f6 - e4);
    even[3] = (e0 - e2) + (e4 - e6);
    odd[1] = (by(x1, kCos3) - by(x3, kCos7)) - (by(x5, kCos1) + by(x7, kCos5));
    odd[2] = (by(x1, kCos5) - by(x3, kCos1)) + (by(x5, kCos7) + by(x7, kCos3));
    odd[3] = (by(x1, kCos7) - by(x3, kCos5)) + (by(x5, kCos3) - by(x7, kCos1));
  } else {
    even[0] = (e0 + e4) + (e2 + e6);
    even[1] = (e0 - e4) + (f2 - f6);
    even[2] = (e0 - e4) - (f2 - f6);
    even[3] = (e0 + e4) - (e2 + e6);
    odd[1] = (by(x1, kCos3) - (by(x3, kCos7) + by(x5, kCos1))) - by(x7, kCos5);
    odd[2] = ((by(x1, kCos5) - by(x3, kCos1)) + by(x5, kCos7)) + by(x7, kCos3);
    odd[3] = (by(x1, kCos7) + by(x5, kCos3)) - (by(x3, kCos5) + by(x7, kCos1));
  }
  for (int k = 0; k < 4; ++k) {
    x[k * kStep] = even[k] + odd[k];
    x[(kDctSide - 1 - k) * kStep] = even[k] - odd[k];
  }
}

// BT.709's matrix, as OpenEXR rounds it.
HWY_INLINE void ToRgbInPlace(V& luma, V& blue, V& red, const RoundedProduct& by) {
  const V green = (luma - by(blue, 0.1873F)) - by(red, 0.4682F);
  const V first = luma + by(red, 1.5747F);
  red = luma + by(blue, 1.8556F);
  blue = green;
  luma = first;
}

HWY_INLINE void StoreFiniteHalf(V v, uint16_t* to) {
  constexpr float kLeastInfinite = 65520;
  StoreHalf(OrZero(hn::Abs(v) < kLeastInfinite, v), to);
}

void InverseDcts(std::span<DctSquares> channels, int count, float nothing) {
  const RoundedProduct by{Splat(nothing)};
  V values[3][kDctCoefficients];
  for (size_t first = 0; first < Size(count); first += kLanes) {
    for (size_t c = 0; c < channels.size(); ++c) {
      for (size_t row = 0; row < kDctCoefficients; row += kDctSide) {
        V own[kDctSide];
        V any = Splat(0);
        for (size_t i = 0; i < kDctSide; ++i) any = hn::Or(any, own[i] = LoadHalf(channels[c].At(row + i, first)));
        if (!All(any == Splat(0))) InverseDct<1>(own, by);
        for (size_t i = 0; i < kDctSide; ++i) values[c][row + i] = own[i];
      }
      for (int column = 0; column < kDctSide; ++column) InverseDct<kDctSide>(values[c] + column, by);
    }
    for (size_t i = 0; i < kDctCoefficients && channels.size() == 1; ++i)
      StoreFiniteHalf(values[0][i], channels[0].At(i, first));
    for (size_t i = 0; i < kDctCoefficients && channels.size() == 3; ++i) {
      V own[] = {values[0][i], values[1][i], values[2][i]};
      ToRgbInPlace(own[0], own[1], own[2], by);
      for (size_t c = 0; c < 3; ++c) StoreFiniteHalf(own[c], channels[c].At(i, first));
    }
  }
}

void InverseFlatDcts(std::span<uint16_t* const> channels, int count, float nothing) {
  const RoundedProduct by{Splat(nothing)};
  for (int first = 0; first < count; first += kLanes) {
    V own[] = {Splat(0), Splat(0), Splat(0)};
    for (size_t c = 0; c < channels.size(); ++c) own[c] = by(by(LoadHalf(channels[c] + first), kCos4), kCos4);
    if (channels.size() == 3) ToRgbInPlace(own[0], own[1], own[2], by);
    for (size_t c = 0; c < channels.size(); ++c) StoreFiniteHalf(own[c], channels[c] + first);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(InverseDcts);
HWY_EXPORT(InverseFlatDcts);

namespace {

const volatile float kHiddenZero = -0.F;

// A gamma of 2.2 up to 1, and from there the exponential that has the same slope.
struct DwaCurve {
  DwaCurve() {
    constexpr float kGamma = 2.2F;
    constexpr float kAllZeroBelow = 0x1p-12F;
    constexpr float kAllInfiniteAbove = 7;
    constexpr uint16_t kSign = 0x8000;
    const auto base = Float(std::pow(2.7182818, 2.2));
    for (uint16_t bits = 1; bits < half::posInf().bits(); ++bits) {
      const float x = imath_half_to_float(bits);
      const float linear = x < kAllZeroBelow        ? 0
                           : x <= 1                 ? std::pow(x, kGamma)
                           : x <= kAllInfiniteAbove ? std::pow(base, x - 1)
                                                    : INFINITY;
      to_linear[bits] = imath_float_to_half(linear);
      to_linear[bits | kSign] = to_linear[bits] | kSign;
    }
  }

  WordTable to_linear{};
};

}  // namespace

void InverseDcts(std::span<DctSquares> channels, int count) {
  HWY_DYNAMIC_DISPATCH(InverseDcts)(channels, count, kHiddenZero);
}

void InverseFlatDcts(std::span<uint16_t* const> channels, int count) {
  HWY_DYNAMIC_DISPATCH(InverseFlatDcts)(channels, count, kHiddenZero);
}

const WordTable& DwaToLinear() {
  static const DwaCurve kCurve;
  return kCurve.to_linear;
}

}  // namespace hdrgrade
#endif
