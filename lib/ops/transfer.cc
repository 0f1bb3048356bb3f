#include "ops/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/transfer.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// ITU-R BT.2100, tables 4 and 5.
constexpr float kPqM1 = 2610.F / 16384;
constexpr float kPqM2 = 2523.F / 32;
constexpr float kPqC1 = 3424.F / 4096;
constexpr float kPqC2 = 2413.F / 128;
constexpr float kPqC3 = 2392.F / 128;
constexpr double kPqPeakNits = 10000;
constexpr float kHlgA = 0.17883277F;
constexpr float kHlgB = 0.28466892F;
constexpr float kHlgC = 0.55991073F;
constexpr float kHlgGamma = 1.2F;
constexpr double kHlgPeakNits = 1000;
constexpr Vec3 kRec2100Luminance{0.2627, 0.6780, 0.0593};

constexpr float kCctSlope = 10.5402377416545F;
constexpr float kCctOffset = 0.0729055341958355F;

HWY_INLINE V HlgFromScene(V e) {
  const V high = Log2(Max(12.F * e - kHlgB, 0.5F)) * (kHlgA / kLog2OfE) + kHlgC;
  return Select(e > 1.F / 12, high, hn::Sqrt(3.F * e));
}

HWY_INLINE V SceneFromHlg(V v) {
  return Select(v > 0.5F, (Exp((v - kHlgC) * (1 / kHlgA)) + kHlgB) * (1.F / 12), v * v * (1.F / 3));
}

}  // namespace

Stage EncodingStage(const Transfer& transfer) {
  switch (transfer.curve) {
    case Transfer::Curve::kSrgb:
      return PerChannel([](V v) HDRGRADE_KERNEL {
        constexpr float kBreak = 0.0031308F;
        const V root = Exp2(Log2(Max(v, kBreak)) * (1 / 2.4F));
        return Select(v > kBreak, root * 1.055F - 0.055F, Max(v, 0) * 12.92F);
      });
    case Transfer::Curve::kPq:
      return PerChannel([scale = Float(transfer.white_nits / kPqPeakNits)](V v) HDRGRADE_KERNEL {
        const V y = Pow(Min(v * scale, 1), kPqM1);
        return Pow((kPqC1 + kPqC2 * y) / (1.F + kPqC3 * y), kPqM2);
      });
    case Transfer::Curve::kHlg:
      return PerColor([scale = Float(transfer.white_nits / kHlgPeakNits)](const Rgb& c) HDRGRADE_KERNEL {
        const Rgb shown = Clamp(c * Splat(scale), 0, 1);
        const Rgb scene = shown * Pow(Dot(Triple(kRec2100Luminance), shown), 1 / kHlgGamma - 1);
        return Rgb{HlgFromScene(scene.r), HlgFromScene(scene.g), HlgFromScene(scene.b)};
      });
    default:
      return PerChannel([power = Float(1 / transfer.gamma)](V v) HDRGRADE_KERNEL { return Pow(v, power); });
  }
}

Stage DecodingStage(const Transfer& transfer) {
  switch (transfer.curve) {
    case Transfer::Curve::kSrgb:
      return PerChannel([](V v) HDRGRADE_KERNEL {
        const V high = Min(Pow((v + 0.055F) * (1 / 1.055F), 2.4F), kMaxValue);
        return Select(v > 0.04045F, high, Max(v, 0) * (1 / 12.92F));
      });
    case Transfer::Curve::kPq:
      return PerChannel([scale = Float(kPqPeakNits / transfer.white_nits)](V v) HDRGRADE_KERNEL {
        const V p = Pow(Min(v, 1), 1 / kPqM2);
        return Pow((p - kPqC1) / (kPqC2 - kPqC3 * p), 1 / kPqM1) * scale;
      });
    case Transfer::Curve::kHlg:
      return PerColor([scale = Float(kHlgPeakNits / transfer.white_nits)](const Rgb& c) HDRGRADE_KERNEL {
        const Rgb signal = Clamp(c, 0, 1.5F);
        const Rgb scene{SceneFromHlg(signal.r), SceneFromHlg(signal.g), SceneFromHlg(signal.b)};
        return scene * (Pow(Dot(Triple(kRec2100Luminance), scene), kHlgGamma - 1) * scale);
      });
    default:
      return PerChannel([power = Float(transfer.gamma)](V v) HDRGRADE_KERNEL { return Min(Pow(v, power), kMaxValue); });
  }
}

Stage AcesCctEncoding() {
  return PerChannel([](V v) HDRGRADE_KERNEL {
    constexpr float kBreak = 0.0078125F;
    return Select(v > kBreak, (Log2(Max(v, kBreak)) + 9.72F) * (1 / 17.52F), Max(v, 0) * kCctSlope + kCctOffset);
  });
}

Stage AcesCctDecoding() {
  return PerChannel([](V v) HDRGRADE_KERNEL {
    const V low = Max((v - kCctOffset) * (1 / kCctSlope), 0);
    return Select(v > 0.155251141552511F, Min(Exp2(v * 17.52F - 9.72F), kMaxValue), low);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(EncodingStage);
HWY_EXPORT(DecodingStage);
HWY_EXPORT(AcesCctEncoding);
HWY_EXPORT(AcesCctDecoding);

void AddEncoding(const Transfer& transfer, StageList& stages) {
  if (!transfer.is_linear()) stages.Add(HWY_DYNAMIC_DISPATCH(EncodingStage)(transfer));
}

void AddDecoding(const Transfer& transfer, StageList& stages) {
  if (!transfer.is_linear()) stages.Add(HWY_DYNAMIC_DISPATCH(DecodingStage)(transfer));
}

Stage AcesCctEncoding() { return HWY_DYNAMIC_DISPATCH(AcesCctEncoding)(); }
Stage AcesCctDecoding() { return HWY_DYNAMIC_DISPATCH(AcesCctDecoding)(); }

}  // namespace hdrgrade
#endif
