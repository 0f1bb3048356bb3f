// Vectors of complex numbers, compiled once for each SIMD target. Include after <hwy/foreach_target.h>.
#if defined(HDRGRADE_OPS_OPTICS_COMPLEX_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_OPTICS_COMPLEX_INL_H_
#undef HDRGRADE_OPS_OPTICS_COMPLEX_INL_H_
#else
#define HDRGRADE_OPS_OPTICS_COMPLEX_INL_H_
#endif

#include "ops/optics/fft.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

struct Complex {
  V re;
  V im;
};

HWY_INLINE Complex LoadComplex(const FftSample& from, int lane) {
  return {Load(from.re.data() + lane), Load(from.im.data() + lane)};
}
HWY_INLINE void StoreComplex(Complex z, FftSample& to, int lane) {
  Store(z.re, to.re.data() + lane);
  Store(z.im, to.im.data() + lane);
}

HWY_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Complex operator*(Complex a, float b) { return {a.re * b, a.im * b}; }
HWY_INLINE Complex operator*(Complex a, Complex b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
HWY_INLINE Complex TimesI(Complex z) { return {hn::Neg(z.im), z.re}; }
HWY_INLINE Complex Conjugate(Complex z) { return {z.re, hn::Neg(z.im)}; }

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
