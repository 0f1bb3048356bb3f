#include "measure/meter_weights.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/meter_weights.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// The modes of Unity's HDRP. For a mask, `out` holds its values already.
void PlaceWeights(const MeterSettings& meter, const Window& display, const Pixels& p, Run& out) {
  constexpr double kLeastSoftness = 1e-6;  // A hard edge, without a division by 0.
  const auto fill = [&](float scale_u, float scale_v, const auto& weight_at) HDRGRADE_KERNEL {
    const float dv = (FrameFractions(display).Down(p) - Float(meter.center[1])) * scale_v;
    const float step = scale_u / Float(display.width);
    const float origin = Float(meter.center[0]) * scale_u;
    V x = CentreX(p, 0);
    for (int i = 0, count = p.count; i < count; i += kLanes, x = x + Float(kLanes)) {
      const V du = x * step - origin;
      Store(Saturate(weight_at(du * du + dv * dv)), out, i);
    }
  };
  switch (meter.metering) {
    case MeterSettings::Metering::kCenterWeighted:
      fill(1, 1, [](V squared) HDRGRADE_KERNEL { return 1.F - hn::Sqrt(squared); });
      break;
    case MeterSettings::Metering::kSpot:
      fill(Float(display.width), Float(display.height),
           [edge = Float(1 + meter.spot_radius * (display.width + display.height) / 2)](V squared)
               HDRGRADE_KERNEL { return edge - hn::Sqrt(squared); });
      break;
    case MeterSettings::Metering::kEllipse:
      fill(Float(1 / meter.radii[0]), Float(1 / meter.radii[1]),
           [power = Float(0.5 / std::max(meter.softness, kLeastSoftness))](V squared)
               HDRGRADE_KERNEL { return 1.F - Pow(squared, power); });
      break;
    case MeterSettings::Metering::kAverage:
      fill(1, 1, [](V /*squared*/) HDRGRADE_KERNEL { return Splat(1); });
      break;
    case MeterSettings::Metering::kMask:
      for (int i = 0; i < p.count; i += kLanes) Store(Saturate(Load(out, i)), out, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(PlaceWeights);

MeterWeights::MeterWeights(const MeterSettings& settings, const std::shared_ptr<const Grid>& mask,
                           const Window& display)
    : settings_(settings), display_(display) {
  if (settings.metering != MeterSettings::Metering::kMask) return;
  if (mask) {
    mask_ = StretchedGrid::Over(mask, display.width, display.height);
  } else {
    settings_.metering = MeterSettings::Metering::kAverage;
  }
}

MeterWeights::Cursor::Cursor(const MeterWeights& weights) : weights_(weights) {
  if (weights.mask_.grid) mask_.emplace(weights.mask_);
}

void MeterWeights::Cursor::Read(const Pixels& pixels, Run& out) {
  if (mask_) mask_->Read(pixels.x, pixels.y, pixels.count, {out.data()});
  HWY_DYNAMIC_DISPATCH(PlaceWeights)(weights_.settings_, weights_.display_, pixels, out);
}

}  // namespace hdrgrade
#endif
