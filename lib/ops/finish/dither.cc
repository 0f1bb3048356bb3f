#include "ops/finish/dither.h"

#include "ops/finish/route.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/dither.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage DitherStage(int top_code) {
  // Short of a whole code by more than the float error of a 16-bit value.
  constexpr float kSpanInCodes = 0.97F;
  constexpr float kPerPhaseStep = 0x1p-32F;
  return PerPixel([scale = kSpanInCodes * kPerPhaseStep / Float(top_code)](const Rgb& c, const Pixels& p, int i)
                      HDRGRADE_KERNEL {
                        // 2^32 over the plastic number, and over its square. The sum wraps round, which takes the
                        // fraction.
                        constexpr uint32_t kPerColumn = 3242174889U;
                        constexpr uint32_t kPerRow = 2447445414U;
                        const hn::RebindToUnsigned<FloatTag> d;
                        const auto phase = hn::BitCast(d, Truncated(Ramp(Float(p.x + i)))) * hn::Set(d, kPerColumn) +
                                           hn::Set(d, static_cast<uint32_t>(p.y) * kPerRow);
                        return c + Grey(ToFloat(hn::BitCast(kInts, phase)) * scale);
                      });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(DitherStage);

bool Dither::Applies(const Setup& setup) const {
  return setup.output.is_integer() && setup.route->result != Result::kColorCode;
}

void Dither::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add(HWY_DYNAMIC_DISPATCH(DitherStage)(TopCode(setup.output.type)));
}

}  // namespace hdrgrade
#endif
