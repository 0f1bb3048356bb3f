#include "ops/finish/background.h"

#include "ops/finish/encoding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/background.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage BackgroundStage(const Vec3& color) {
  return PerPixel([color = Triple(color)](const Rgb& c, const Pixels& p, int i)
                      HDRGRADE_KERNEL { return c + Splat(color) * (1.F - Load(p.alpha, i)); });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(BackgroundStage);

Vec3 Background::LightOf(const Setup& setup) const {
  return Conversion(setup.working, setup.output.color_space.primaries) * color.In(setup.working);
}

std::optional<Vec3> Background::LightIn(const Setup& setup) const {
  if (setup.output.alpha != AlphaStorage::kNone || !setup.frame.input.has_alpha()) return std::nullopt;
  return LightOf(setup);
}

void Background::Prepare(const Setup& setup, StageList& stages) const {
  const Vec3 light = LightOf(setup);
  ChangeEncoding(setup, IdentifyColorSpace(setup.output.color_space.primaries, Transfer()), stages);
  // Adding black only turns -0 into 0.
  if (light != Vec3{} || !setup.output.is_integer()) stages.Add(HWY_DYNAMIC_DISPATCH(BackgroundStage)(light));
}

}  // namespace hdrgrade
#endif
