#include "ops/finish/background.h"

#include "ops/finish/backdrop.h"
#include "ops/finish/encoding.h"
#include "ops/finish/plate.h"
#include "ops/finish/shadow_catcher.h"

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

Needs Background::needs(const Setup& setup) const {
  return {.reach = Reach::kPixel, .reads = ShadeIn(setup.look), .writes = setup.read_later.AlsoIn({kBackdrop})};
}

bool Background::Varies(const Setup& setup) {
  if (setup.get<Plate>().active()) return DisplayPlate().active(setup);
  return setup.get<Background>().active() && !ShadeIn(setup.look).empty();
}

Vec3 Background::LightOf(const Setup& setup) const {
  return Conversion(setup.working, setup.output.color_space.primaries) * color.In(setup.working);
}

std::optional<Vec3> Background::LightIn(const Setup& setup) const {
  if (setup.output.alpha != AlphaStorage::kNone || !setup.frame.input.has_alpha() || setup.look.get<Plate>().active())
    return std::nullopt;
  return LightOf(setup);
}

void Background::Prepare(const Setup& setup, StageList& stages) const {
  ChangeEncoding(setup, IdentifyColorSpace(setup.output.color_space.primaries, Transfer()), stages);
  if (setup.carried.Has(kShade)) {
    AddBackdrop(
        {.color = color.In(setup.working), .to_runs = Conversion(setup.working, setup.output.color_space.primaries)},
        setup, stages);
  } else {
    stages.Add(HWY_DYNAMIC_DISPATCH(BackgroundStage)(LightOf(setup)));
  }
}

}  // namespace hdrgrade
#endif
