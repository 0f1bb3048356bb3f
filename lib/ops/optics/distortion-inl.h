// Where a lens takes each pixel from, as DistortUV in Unity's UberPost shader.
#if defined(HDRGRADE_OPS_OPTICS_DISTORTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_OPTICS_DISTORTION_INL_H_
#undef HDRGRADE_OPS_OPTICS_DISTORTION_INL_H_
#else
#define HDRGRADE_OPS_OPTICS_DISTORTION_INL_H_
#endif

#include <cmath>
#include <numbers>

#include "image/rgb-inl.h"
#include "ops/optics/lens.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Fractions of the display window, from its centre.
struct Uv {
  V u, v;
};

// For a lens that distorts.
class Distortion {
 public:
  explicit Distortion(const Lens& lens)
      : bulges_(lens.distortion > 0),
        angle_(Float(kWidestAngle * std::max(std::abs(lens.distortion), kLeastDistortion))),
        span_(2 * std::tan(angle_ / 2)),
        angle_per_span_(angle_ / span_),
        zoom_(Float(1 / lens.scale - 1)),
        axis_u_(Float(lens.axes[0])),
        axis_v_(Float(lens.axes[1])),
        center_u_(Float(lens.center[0] - 0.5)),
        center_v_(Float(lens.center[1] - 0.5)) {}

  // From `p` to the place that it shows. As a difference, it keeps its precision on a large frame.
  HWY_INLINE Uv OffsetAt(const Uv& p) const { return OffsetAt(p, GrowthAt(SquaredRadiusAt(p))); }

  // The same in three steps.
  HWY_INLINE V SquaredRadiusAt(const Uv& p) const {
    const Uv r = FromCenter(p);
    return r.u * r.u + r.v * r.v;
  }
  HWY_INLINE V GrowthAt(V squared_radius) const {
    return (bulges_ ? Bulge(squared_radius) : Pinch(squared_radius)) - 1.F;
  }
  HWY_INLINE Uv OffsetAt(const Uv& p, V growth) const {
    const Uv r = FromCenter(p);
    return {hn::MulAdd(r.u, growth, p.u * zoom_), hn::MulAdd(r.v, growth, p.v * zoom_)};
  }

 private:
  static constexpr double kWidestAngle = 160 * std::numbers::pi / 180;
  static constexpr double kLeastDistortion = 0.01;
  static constexpr float kSteepest = 1.57F;  // Just short of the tangent's pole.

  HWY_INLINE Uv FromCenter(const Uv& p) const {
    return {(p.u + p.u * zoom_ - center_u_) * axis_u_, (p.v + p.v * zoom_ - center_v_) * axis_v_};
  }

  // tan(min(r * angle, kSteepest)) / (r * span), by Lambert's continued fraction.
  HWY_INLINE V Bulge(V squared) const {
    const V x2 = squared * (angle_ * angle_);
    const V held = Min(x2, kSteepest * kSteepest);
    const V gain = Polynomial(held, 135135.F, -17325.F, 378.F, -1.F) * angle_per_span_ /
                   Polynomial(held, 135135.F, -62370.F, 3150.F, -28.F);
    const Mask beyond = x2 > held;
    return Any(beyond) ? Select(beyond, gain * kSteepest / hn::Sqrt(Max(x2, 1)), gain) : gain;
  }

  // atan(r * span) / (r * angle)
  HWY_INLINE V Pinch(V squared) const {
    const V r = hn::Sqrt(Max(squared, kTiny));
    return FirstQuadrantAngle(Splat(1), r * span_) / (r * angle_);
  }

  bool bulges_;
  float angle_, span_, angle_per_span_, zoom_;
  float axis_u_, axis_v_, center_u_, center_v_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
