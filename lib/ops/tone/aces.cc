#include "ops/tone/aces.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/tone/aces.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "ops/tone/aces_front-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

template <class Curve>
Stage AcesStageWith(const Curve& curve) {
  return PerColor([curve, front = AcesFront()](const Rgb& c) HDRGRADE_KERNEL {
    // From a dark surround to a dim one: luminance to the power of 0.9811, over luminance.
    constexpr float kSurroundPower = -0.0189F;
    const Rgb v = Each(front(Positive(c)), curve);
    return front.Desaturated(v * Pow(front.Luminance(v), kSurroundPower), kOdtSaturation);
  });
}

}  // namespace

// The rational fits of both tone scales, from AcesTonemap in Unity's Color.hlsl.
Stage AcesStage(int fit) {
  if (fit == kFirstAcesFit) {
    return AcesStageWith([](V x) HDRGRADE_KERNEL {
      return x * (2.785085F * x + 0.107772F) / Polynomial(x, 0.806889F, 0.887122F, 2.936045F);
    });
  }
  return AcesStageWith([](V x) HDRGRADE_KERNEL {
    return Polynomial(x, -0.000090537F, 0.0245786F, 1.F) / Polynomial(x, 0.238081F, 0.432951F, 0.983729F);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AcesStage);

Stage AcesStage(int fit) { return HWY_DYNAMIC_DISPATCH(AcesStage)(fit); }

}  // namespace hdrgrade
#endif
