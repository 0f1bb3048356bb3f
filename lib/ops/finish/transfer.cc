#include "ops/finish/transfer.h"

#include <cmath>

#include "ops/finish/lookup.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/transfer.cc"
#include <hwy/foreach_target.h>

#include "color/pq-inl.h"
#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// ITU-R BT.2100, table 5.
constexpr float kHlgA = 0.17883277F;
constexpr float kHlgB = 0.28466892F;
constexpr float kHlgC = 0.55991073F;
constexpr float kHlgGamma = 1.2F;
constexpr double kHlgPeakNits = 1000;
constexpr Vec3 kRec2100Luminance{0.2627, 0.6780, 0.0593};

// Where the HLG curve turns from a square root to a logarithm, as scene light and as signal.
constexpr float kHlgSceneBreak = 1.F / 12;
constexpr float kHlgSignalBreak = 0.5F;
constexpr float kMostHlgSignal = 1.5F;  // Well past the 1.09 that video's headroom holds.

// IEC 61966-2-1.
constexpr float kSrgbLinearBreak = 0.0031308F;
constexpr float kSrgbSignalBreak = 0.04045F;
constexpr float kSrgbToeSlope = 12.92F;
constexpr float kSrgbGamma = 2.4F;
constexpr float kSrgbScale = 1.055F;
constexpr float kSrgbOffset = 0.055F;

// Academy S-2016-001, section 4.4.
constexpr float kCctLinearBreak = 0.0078125F;
constexpr float kCctSignalBreak = 0.155251141552511F;
constexpr float kCctSlope = 10.5402377416545F;
constexpr auto kCctOffset = Float(kAcesCctBlack);
constexpr auto kCctStops = Float(kStopsInAcesCct);
constexpr float kCctStopsBelowOne = 9.72F;

// BT.2100, table 5. The Max only keeps the logarithm finite in lanes that take the root.
HWY_INLINE V HlgFromScene(V e) {
  const V high = Log2(Max(12.F * e - kHlgB, 0.5F)) * (kHlgA / kLog2OfE) + kHlgC;
  return Select(e > kHlgSceneBreak, high, hn::Sqrt(3.F * e));
}

HWY_INLINE V SceneFromHlg(V v) {
  return Select(v > kHlgSignalBreak, (Exp((v - kHlgC) * (1 / kHlgA)) + kHlgB) * (1.F / 12), v * v * (1.F / 3));
}

HWY_INLINE V LinearFromCct(V v) {
  return Select(v > kCctSignalBreak, Min(Exp2(v * kCctStops - kCctStopsBelowOne), kMaxValue),
                (v - kCctOffset) * (1 / kCctSlope));
}

// Kodak's printing density, on its 10-bit scale: black at 95, white at 685, and 300 codes for a factor of ten.
Stage CineonStage() {
  constexpr double kTopCode = 1023, kBlackCode = 95, kWhiteCode = 685, kCodesPerDecade = 300;
  const double stops_per_code = std::log2(10.0) / kCodesPerDecade;
  const double black = std::exp2((kBlackCode - kWhiteCode) * stops_per_code);
  return PerChannel([slope = Float(kTopCode * stops_per_code), white = Float(kWhiteCode * stops_per_code),
                     gain = Float(1 / (1 - black)), black = Float(black)](V v)
                        HDRGRADE_KERNEL { return Min((Exp2(v * slope - white) - black) * gain, kMaxValue); });
}

// CIE 15:2004, section 8.2.1. An a* or b* from 128 up is a negative number that was read as unsigned.
Stage LabStage() {
  return PerColor([](const Rgb& lab) HDRGRADE_KERNEL {
    constexpr float kWrap = 256;
    constexpr float kMostPositive = 127.998F;  // Between the last positive 16-bit code and 128.
    constexpr float kMostRoot = 1e3F;          // Keeps the cube finite.
    const auto with_sign = [](V v) HDRGRADE_KERNEL { return Select(v > kMostPositive, v - kWrap, v); };
    const V fy = (lab.r + 16.F) * (1.F / 116);
    const Rgb f{fy + with_sign(lab.g) * (1.F / 500), fy, fy - with_sign(lab.b) * (1.F / 200)};
    return Each(Clamp(f, -kMostRoot, kMostRoot),
                [](V t) HDRGRADE_KERNEL { return Select(t > 6.F / 29, t * t * t, (t - 4.F / 29) * (108.F / 841)); });
  });
}

}  // namespace

Stage EncodingStage(const Transfer& transfer) {
  switch (transfer.curve) {
    case Transfer::Curve::kSrgb:
      return PerChannelByPower([](V v) HDRGRADE_KERNEL { return Log2(Max(v, kSrgbLinearBreak)) * (1 / kSrgbGamma); },
                               [](V v, V root) HDRGRADE_KERNEL {
                                 return Select(v > kSrgbLinearBreak, root * kSrgbScale - kSrgbOffset,
                                               Max(v, 0) * kSrgbToeSlope);
                               });
    case Transfer::Curve::kPq:
      return PerChannel([scale = Float(transfer.white_nits / kPqPeakNits)](V v)
                            HDRGRADE_KERNEL { return PqFromLinear(v * scale); });
    case Transfer::Curve::kHlg:
      return PerColor([scale = Float(transfer.white_nits / kHlgPeakNits)](const Rgb& c) HDRGRADE_KERNEL {
        const Rgb shown = Clamp(c * Splat(scale), 0, 1);
        const Rgb scene = shown * Pow(Dot(Triple(kRec2100Luminance), shown), 1 / kHlgGamma - 1);
        return Rgb{HlgFromScene(scene.r), HlgFromScene(scene.g), HlgFromScene(scene.b)};
      });
    default:
      return PerChannel([power = Float(1 / transfer.gamma), scale = Float(1 / transfer.gain)](V v)
                            HDRGRADE_KERNEL { return Pow(v * scale, power); });
  }
}

Stage DecodingStage(const Transfer& transfer) {
  switch (transfer.curve) {
    case Transfer::Curve::kSrgb:
      return PerChannelByPower(
          [](V v) HDRGRADE_KERNEL { return Log2(Max((v + kSrgbOffset) * (1 / kSrgbScale), kTiny)) * kSrgbGamma; },
          [](V v, V power) HDRGRADE_KERNEL {
            return Select(v > kSrgbSignalBreak, Min(power, kMaxValue), Max(v, 0) * (1 / kSrgbToeSlope));
          });
    case Transfer::Curve::kPq:
      return PerChannel([scale = Float(kPqPeakNits / transfer.white_nits)](V v)
                            HDRGRADE_KERNEL { return LinearFromPq(v) * scale; });
    case Transfer::Curve::kHlg:
      return PerColor([scale = Float(kHlgPeakNits / transfer.white_nits)](const Rgb& c) HDRGRADE_KERNEL {
        const Rgb signal = Clamp(c, 0, kMostHlgSignal);
        const Rgb scene{SceneFromHlg(signal.r), SceneFromHlg(signal.g), SceneFromHlg(signal.b)};
        return scene * (Pow(Dot(Triple(kRec2100Luminance), scene), kHlgGamma - 1) * scale);
      });
    case Transfer::Curve::kAcesCct:
      return PerChannel([](V v) HDRGRADE_KERNEL { return LinearFromCct(v); });
    case Transfer::Curve::kCineon:
      return CineonStage();
    case Transfer::Curve::kLab:
      return LabStage();
    default:
      return PerChannel([power = Float(transfer.gamma), gain = Float(transfer.gain)](V v)
                            HDRGRADE_KERNEL { return Min(Pow(v, power) * gain, kMaxValue); });
  }
}

Stage AcesCctEncoding() {
  return PerChannel([](V v) HDRGRADE_KERNEL {
    return Select(v > kCctLinearBreak, (Log2(Max(v, kCctLinearBreak)) + kCctStopsBelowOne) * (1 / kCctStops),
                  Max(v, 0) * kCctSlope + kCctOffset);
  });
}

Stage CameraLogEncoding(const CameraLog& log) {
  return PerChannel([slope = Float(log.log_slope), offset = Float(log.log_offset), gain = Float(log.linear_slope),
                     lift = Float(log.linear_offset), knee = Float(log.linear_break),
                     at_knee = Float(log.ValueAtBreak()), toe = Float(log.ToeSlope())](V v) HDRGRADE_KERNEL {
    return Select(v > knee, Log2(Max(v, knee) * gain + lift) * slope + offset, (v - knee) * toe + at_knee);
  });
}

Stage AcesCctDecoding() {
  return PerChannel([](V v) HDRGRADE_KERNEL { return Max(LinearFromCct(v), 0); });
}

Stage RescaleStage(const Vec3& scale, const Vec3& offset) {
  return PerColor([scale = Triple(scale), offset = Triple(offset)](const Rgb& c)
                      HDRGRADE_KERNEL { return Clamp(c * Splat(scale) + Splat(offset), -kMaxValue, kMaxValue); });
}

Stage DropNegativesStage() {
  return PerChannel([](V v) HDRGRADE_KERNEL { return Max(v, 0); });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(EncodingStage);
HWY_EXPORT(DecodingStage);
HWY_EXPORT(AcesCctEncoding);
HWY_EXPORT(AcesCctDecoding);
HWY_EXPORT(CameraLogEncoding);
HWY_EXPORT(RescaleStage);
HWY_EXPORT(DropNegativesStage);

void AddEncoding(const Transfer& transfer, StageList& stages) {
  if (transfer.is_linear()) return;
  Stage stage = HWY_DYNAMIC_DISPATCH(EncodingStage)(transfer);
  if (transfer.curve == Transfer::Curve::kHlg) {
    stages.Add(std::move(stage));
  } else {
    stages.AddByChannel(std::move(stage));
  }
}

void AddDecoding(const Transfer& transfer, StageList& stages) {
  if (transfer.curve == Transfer::Curve::kTable) {
    AddLookup(transfer.table, stages);
    return;
  }
  if (!transfer.is_linear()) stages.Add(HWY_DYNAMIC_DISPATCH(DecodingStage)(transfer));
}

void AddRecoding(const ColorSpace& from, const ColorSpace& to, StageList& stages) {
  if (SameEncoding(from, to)) return;
  AddDecoding(from.transfer, stages);
  stages.AddConversion(from.primaries, to.primaries);
  AddEncoding(to.transfer, stages);
}

Stage RescaleStage(const Vec3& scale, const Vec3& offset) { return HWY_DYNAMIC_DISPATCH(RescaleStage)(scale, offset); }
Stage DropNegativesStage() { return HWY_DYNAMIC_DISPATCH(DropNegativesStage)(); }

Stage AcesCctEncoding() { return HWY_DYNAMIC_DISPATCH(AcesCctEncoding)(); }
Stage AcesCctDecoding() { return HWY_DYNAMIC_DISPATCH(AcesCctDecoding)(); }
Stage CameraLogEncoding(const CameraLog& log) { return HWY_DYNAMIC_DISPATCH(CameraLogEncoding)(log); }

}  // namespace hdrgrade
#endif
