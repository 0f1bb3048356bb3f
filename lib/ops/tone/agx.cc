#include "ops/tone/agx.h"

#include <cmath>

#include "color/primaries.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/tone/agx.cc"
#include <hwy/foreach_target.h>

#include "image/hsv-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// Into and out of the narrower gamut in which the curve bleaches bright colours, as Filament has them for Rec.2020.
constexpr Mat3 kInset = FromRows({0.856627153, 0.095121241, 0.048251606}, {0.137318973, 0.761241991, 0.101439036},
                                 {0.111898213, 0.076799419, 0.811302368});
constexpr Mat3 kOutset = FromRows({1.127100582, -0.110606643, -0.016493939}, {-0.141329763, 1.157823702, -0.016493939},
                                  {-0.141329763, -0.110606643, 1.251936407});

// The curve spans 10 stops below middle grey and 6.5 above.
constexpr float kLog2OfBlack = -12.47393F;
constexpr float kStops = 16.5F;
// The curve's result is encoded for a display with this gamma.
constexpr float kDisplayGamma = 2.2F;

// An ASC CDL on the curve's result, whose saturation pivots on Rec.709 luma.
struct Cdl {
  Vec3 slope;
  float power;
  float saturation;
};
constexpr Cdl kPunchy{{1, 1, 1}, 1.35F, 1.4F};
constexpr Cdl kGolden{{1, 0.9, 0.5}, 0.8F, 1.3F};

HWY_INLINE V AgxCurve(V x) {
  const V u = Saturate((Log2(Max(x, kTiny)) - kLog2OfBlack) * (1 / kStops));
  // The sixth-order fit of Wrensch 2023, "Minimal AgX implementation".
  return Max(Polynomial(u, -0.00232F, 0.1191F, 0.4298F, -6.868F, 31.96F, -40.14F, 15.5F), 0);
}

// Blender's curve has two halves, which meet at middle grey and have a slope and a gamma of 2.4.
constexpr double kBlenderSlope = 2.4;
constexpr double kBlenderGamma = 2.4;
constexpr double kBlenderPower = 1.5;
constexpr double kStopsBelowGrey = 10;

// How hard a half must bend to rise by `height` over `stops`.
float Bend(double height, double stops) {
  return Float(std::pow(height, -kBlenderPower) - std::pow(kBlenderSlope * stops / kStops, -kBlenderPower));
}

Stage BlenderCurveStage() {
  const double grey = std::pow(kMiddleGrey, 1 / kBlenderGamma);
  const Stage line = PerChannel(
      [](V v) HDRGRADE_KERNEL { return Log2(Max(v, kTiny) * Float(1 / kMiddleGrey)) * Float(kBlenderSlope / kStops); });
  const Stage bent = PerChannelByPower(
      [toe = Bend(grey, kStopsBelowGrey), shoulder = Bend(1 - grey, kStops - kStopsBelowGrey)](V t) HDRGRADE_KERNEL {
        const V bend = Select(t < 0.F, Splat(toe), Splat(shoulder));
        return Log2(1.F + bend * hn::Abs(t) * hn::Sqrt(hn::Abs(t))) * Float(-1 / kBlenderPower);
      },
      [grey = Float(grey)](V t, V share) HDRGRADE_KERNEL { return t * share + grey; });
  const Stage decoded =
      PerChannelByPower([](V v) HDRGRADE_KERNEL { return Log2(Max(v, kTiny)) * Float(kBlenderGamma); },
                        [](V v, V light) HDRGRADE_KERNEL { return OrZero(v > 0.F, light); });
  return [line, bent, decoded](Pixels& pixels) {
    line(pixels);
    bent(pixels);
    decoded(pixels);
  };
}

}  // namespace

Stage BlenderAgxStage() {
  return [curve = BlenderCurveStage(), inset = Matrix(kInset), outset = Matrix(kOutset)](Pixels& p) HWY_ATTR {
    constexpr float kHueShare = 0.4F;  // Of the way that the curve moves it.
    alignas(64) float hues[kRunPixels];
    for (int i = 0; i < p.count; i += kLanes) {
      const Rgb c = inset * Positive(LoadRgb(p, i));
      Store(Hue(c), hues + i);
      StoreRgb(c, p, i);
    }
    curve(p);
    for (int i = 0; i < p.count; i += kLanes) {
      const Rgb c = LoadRgb(p, i);
      const V before = Load(hues + i);
      const V shorter_way = Fraction(Hue(c) - before + 0.5F) - 0.5F;
      StoreRgb(outset * WithHue(c, before + shorter_way * kHueShare), p, i);
    }
  };
}

Stage AgxStage(AgxLook look) {
  const Cdl& cdl = look == AgxLook::kGolden ? kGolden : kPunchy;
  return PerColor([inset = Matrix(kInset), outset = Matrix(kOutset), luma = Triple(kRec709Luma),
                   plain = look == AgxLook::kNone, slope = Triple(cdl.slope), power = cdl.power,
                   saturation = cdl.saturation](const Rgb& c) HDRGRADE_KERNEL {
    Rgb v = Each(inset * Positive(c), [](V x) HDRGRADE_KERNEL { return AgxCurve(x); });
    if (!plain) {
      const Rgb graded = Each(v * Splat(slope), [&](V x) HDRGRADE_KERNEL { return Pow(x, power); });
      v = Mix(Grey(Dot(luma, v)), graded, Splat(saturation));
    }
    return Each(outset * v, [](V x) HDRGRADE_KERNEL { return Pow(x, kDisplayGamma); });
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AgxStage);
HWY_EXPORT(BlenderAgxStage);

Stage BlenderAgxStage() { return HWY_DYNAMIC_DISPATCH(BlenderAgxStage)(); }
Stage AgxStage(AgxLook look) { return HWY_DYNAMIC_DISPATCH(AgxStage)(look); }

}  // namespace hdrgrade
#endif
