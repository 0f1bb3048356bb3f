// A vector of colours, and loops over the colours of a run.
#if defined(HDRGRADE_IMAGE_RGB_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_IMAGE_RGB_INL_H_
#undef HDRGRADE_IMAGE_RGB_INL_H_
#else
#define HDRGRADE_IMAGE_RGB_INL_H_
#endif

#include <functional>

#include "color/matrix.h"
#include "image/pixels.h"
#include "image/window.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

struct Rgb {
  V r, g, b;
};

// Three constants.
struct Triple {
  explicit Triple(const Vec3& v) : r(Float(v[0])), g(Float(v[1])), b(Float(v[2])) {}
  float r, g, b;
};

struct Matrix {
  explicit Matrix(const Mat3& m) : r(m[0]), g(m[1]), b(m[2]) {}
  Triple r, g, b;
};

HWY_INLINE V Load(const Run& run, int i) { return Load(run.data() + i); }
HWY_INLINE void Store(V v, Run& run, int i) { Store(v, run.data() + i); }
HWY_INLINE Rgb LoadRgb(const Pixels& p, int i) { return {Load(p.r, i), Load(p.g, i), Load(p.b, i)}; }
HWY_INLINE Rgb LoadRgb(std::span<const Run> planes, int i) {
  return {Load(planes[0], i), Load(planes[1], i), Load(planes[2], i)};
}
HWY_INLINE void StoreRgb(const Rgb& c, Pixels& p, int i) {
  Store(c.r, p.r, i);
  Store(c.g, p.g, i);
  Store(c.b, p.b, i);
}

HWY_INLINE Rgb Grey(V v) { return {v, v, v}; }
HWY_INLINE Rgb Splat(const Triple& t) { return {Splat(t.r), Splat(t.g), Splat(t.b)}; }
HWY_INLINE Rgb operator+(const Rgb& a, const Rgb& b) { return {a.r + b.r, a.g + b.g, a.b + b.b}; }
HWY_INLINE Rgb operator-(const Rgb& a, const Rgb& b) { return {a.r - b.r, a.g - b.g, a.b - b.b}; }
HWY_INLINE Rgb operator*(const Rgb& a, const Rgb& b) { return {a.r * b.r, a.g * b.g, a.b * b.b}; }
HWY_INLINE Rgb operator*(const Rgb& c, V s) { return c * Grey(s); }
HWY_INLINE V Dot(const Triple& w, const Rgb& c) { return w.r * c.r + w.g * c.g + w.b * c.b; }
HWY_INLINE Rgb operator*(const Matrix& m, const Rgb& c) { return {Dot(m.r, c), Dot(m.g, c), Dot(m.b, c)}; }
HWY_INLINE V Largest(const Rgb& c) { return hn::Max(hn::Max(c.r, c.g), c.b); }
HWY_INLINE V Smallest(const Rgb& c) { return hn::Min(hn::Min(c.r, c.g), c.b); }
HWY_INLINE Rgb Mix(const Rgb& a, const Rgb& b, V t) { return {Mix(a.r, b.r, t), Mix(a.g, b.g, t), Mix(a.b, b.b, t)}; }
HWY_INLINE Rgb Positive(const Rgb& c) { return {Max(c.r, 0), Max(c.g, 0), Max(c.b, 0)}; }
HWY_INLINE Rgb Clamp(const Rgb& c, float low, float high) {
  return {Clamp(c.r, low, high), Clamp(c.g, low, high), Clamp(c.b, low, high)};
}
HWY_INLINE Rgb Select(Mask mask, const Rgb& yes, const Rgb& no) {
  return {Select(mask, yes.r, no.r), Select(mask, yes.g, no.g), Select(mask, yes.b, no.b)};
}

template <class Function>
HWY_INLINE Rgb Each(const Rgb& c, const Function& function) {
  return {function(c.r), function(c.g), function(c.b)};
}

// A smaller alpha counts as this when a colour is divided by it, which keeps the result finite.
inline constexpr float kLeastAlpha = 1e-20F;
// The same for a luminance that goes on to be limited to kMaxValue.
inline constexpr float kLeastMeteredAlpha = 1 / kMaxValue;

// The lanes at `i` that hold pixels of the run.
HWY_INLINE Mask InRun(const Pixels& p, int i) { return Ramp(Float(i)) < Float(p.count); }
// The centres of the pixels at `i`, across the display window.
HWY_INLINE V CentreX(const Pixels& p, int i) { return Ramp(Float(p.x + i) + 0.5F); }

// Gives pixel centres as fractions of the display window.
struct FrameFractions {
  explicit FrameFractions(const Window& display) : width(Float(display.width)), height(Float(display.height)) {}
  HWY_INLINE V Across(const Pixels& p, int i) const { return CentreX(p, i) * (1.F / width); }
  HWY_INLINE float Down(const Pixels& p) const { return (Float(p.y) + 0.5F) / height; }

  float width, height;
};

// A stage from `Rgb kernel(Rgb, const Pixels&, int i)`.
template <class Kernel>
std::function<void(Pixels&)> PerPixel(const Kernel& kernel) {
  return [kernel](Pixels& pixels) HWY_ATTR {
    const Kernel local = kernel;  // A copy that no store can alias, so that its constants stay in registers.
    for (int i = 0, count = pixels.count; i < count; i += kLanes) {
      StoreRgb(local(LoadRgb(pixels, i), pixels, i), pixels, i);
    }
  };
}

// A stage from `Rgb kernel(Rgb)`.
template <class Kernel>
std::function<void(Pixels&)> PerColor(const Kernel& kernel) {
  return PerPixel([kernel](const Rgb& c, const Pixels& /*pixels*/, int /*i*/) HDRGRADE_KERNEL { return kernel(c); });
}

// A stage from `V kernel(V)`.
template <class Kernel>
std::function<void(Pixels&)> PerChannel(const Kernel& kernel) {
  return PerColor([kernel](const Rgb& c) HDRGRADE_KERNEL { return Each(c, kernel); });
}

// The same as PerChannel of `finish(v, Exp2(exponent(v)))`, and a third faster: in one loop a logarithm and an
// exponential make a longer chain than the processor can overlap with the next.
template <class Exponent, class Finish>
std::function<void(Pixels&)> PerChannelByPower(const Exponent& exponent, const Finish& finish) {
  return [exponent, finish](Pixels& pixels) HWY_ATTR {
    const Exponent first = exponent;
    const Finish last = finish;
    const int count = pixels.count;
    alignas(64) float powers[3][kRunPixels];
    const auto for_each = [&](const auto& step) HDRGRADE_KERNEL {
      for (int i = 0; i < count; i += kLanes) {
        step(pixels.r.data() + i, powers[0] + i);
        step(pixels.g.data() + i, powers[1] + i);
        step(pixels.b.data() + i, powers[2] + i);
      }
    };
    for_each([&](const float* value, float* power) HDRGRADE_KERNEL { Store(first(Load(value)), power); });
    for_each([](const float* /*value*/, float* power) HDRGRADE_KERNEL { Store(Exp2(Load(power)), power); });
    for_each([&](float* value, const float* power) HDRGRADE_KERNEL { Store(last(Load(value), Load(power)), value); });
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
