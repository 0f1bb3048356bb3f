// Hue, for vectors of colours that have no negatives.
#if defined(HDRGRADE_IMAGE_HSV_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_IMAGE_HSV_INL_H_
#undef HDRGRADE_IMAGE_HSV_INL_H_
#else
#define HDRGRADE_IMAGE_HSV_INL_H_
#endif

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

HWY_INLINE V Fraction(V x) { return x - hn::Floor(x); }

// HSV's hue (Smith 1978) in turns, with red, green and blue at 0, 2 and 4 sixths; 0 for grey.
HWY_INLINE V Hue(const Rgb& c) {
  const V high = Largest(c);
  const V low = Smallest(c);
  // Either way round the hexagon, each sixth takes one channel a whole chroma further from its value in red.
  const V sixths_from_red = ((high - c.r) + (c.g - low) + (c.b - low)) / Max(high - low, kTiny);
  return hn::Abs(OrZero(c.g < c.b, Splat(1)) - sixths_from_red * (1.F / 6));
}

// Its inverse: how far each channel lies below the value, from 0 to -1, as a share of the chroma.
HWY_INLINE Rgb BelowValue(V hue) {
  const V sixths = hue * 6.F;
  return Clamp({hn::Abs(sixths - 3.F) - 2.F, 1.F - hn::Abs(sixths - 2.F), 1.F - hn::Abs(sixths - 4.F)}, -1, 0);
}

// The colour of that hue which has the largest and smallest channel of `c`.
HWY_INLINE Rgb WithHue(const Rgb& c, V hue) {
  return Grey(Largest(c)) + BelowValue(Fraction(hue)) * (Largest(c) - Smallest(c));
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
