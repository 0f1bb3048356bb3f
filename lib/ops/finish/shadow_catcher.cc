#include "ops/finish/shadow_catcher.h"

#include <limits>

#include "base/text.h"
#include "image/unpack.h"
#include "ops/finish/placed_picture.h"
#include "ops/finish/route.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/shadow_catcher.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage ShadeStage(const Pass& pass) {
  return [planes = pass.planes, window = pass.window](Pixels& p) HWY_ATTR {
    const ImageSpec& spec = *p.side->spec;
    const Window stored = Intersection(Intersection(window, spec.data).From(spec.display), p.window());
    const auto begin = Float(stored.x - p.x);
    const auto end = Float(stored.right() - p.x);
    for (int c = 0; c < 3; ++c) {
      Run& shade = p.Plane(kShade, c);
      if (!stored.empty()) UnpackPass(p, planes[Size(c)], shade);
      for (int i = 0, count = p.count; i < count; i += kLanes) {
        const V factor = Load(shade, i);
        const Mask inside = hn::And(Ramp(Float(i)) >= begin, Ramp(Float(i)) < end);
        const Mask finite = hn::Abs(factor) < std::numeric_limits<float>::infinity();
        Store(OrZero(hn::And(inside, finite), 1.F - Clamp(factor, 0, kMaxHalf)), shade, i);
      }
    }
  };
}

bool IsShaded(const Pixels& p) {
  V most = Splat(0);
  for (const Run& shade : (*p.side)[kShade]) {
    for (int i = 0; i < p.count; i += kLanes) most = hn::Max(most, OrZero(InRun(p, i), hn::Abs(Load(shade, i))));
  }
  return Any(most > 0.F);
}

Stage ShadeStrengthStage(float strength) {
  return [strength](Pixels& p) HWY_ATTR {
    for (Run& shade : (*p.side)[kShade]) {
      for (int i = 0, count = p.count; i < count; i += kLanes) Store(Min(Load(shade, i) * strength, 1), shade, i);
    }
  };
}

Stage ShadowAlphaStage(bool is_straight, bool has_coverage) {
  return [=](Pixels& p) HWY_ATTR {
    const std::span<const Run> shade = (*p.side)[kShade];
    Run* coverage = has_coverage ? &p.Plane(kCoverage) : nullptr;
    for (int i = 0, count = p.count; i < count; i += kLanes) {
      const Rgb shades = LoadRgb(shade, i);
      const V opacity = Saturate((shades.r + shades.g + shades.b) * (1.F / 3));
      const V alpha = Load(p.alpha, i);
      const V raised = alpha + (1.F - alpha) * opacity;
      if (is_straight)
        StoreRgb(LoadRgb(p, i) * Select(raised > alpha, alpha / Max(raised, kLeastAlpha), Splat(1)), p, i);
      Store(raised, p.alpha, i);
      if (coverage != nullptr) Store(Load(*coverage, i) + (1.F - Load(*coverage, i)) * opacity, *coverage, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ShadeStage);
HWY_EXPORT(IsShaded);
HWY_EXPORT(ShadeStrengthStage);
HWY_EXPORT(ShadowAlphaStage);

bool ShadowCatcher::active() const { return enabled && strength > 0 && Lower(layer) != "none"; }

bool ShadowCatcher::is_found_unaided() const { return layer.empty() || Lower(layer) == kAuto; }

PassRequest ShadowCatcher::Request() const {
  return {.role = PassRequest::Role::kShadow,
          .name = is_found_unaided() ? kAuto : layer,
          .user = kName,
          .key = "shadow_catcher.layer",
          .optional = is_found_unaided()};
}

void ShadowCatcher::Describe(FieldTable& table) {
  table.Add("layer", field::Text{&layer},
            "The layer that the background is multiplied by. With auto, Cycles' Shadow Catcher if the file has it; "
            "none leaves the shadows out.");
  table.Add("strength", field::Number{&strength, {0, 2}}, "1 is as rendered, and more is darker.");
  table.ActIf(
      {"strength"}, [this] { return Lower(layer) != "none"; }, "shadow_catcher.layer is not none");
}

ShadowCatcher::Files ShadowCatcher::LoadFrame(const FrameLoader& loader, const Files& /*for_all*/) const {
  const auto pass = std::ranges::find(loader.input.passes, Request(), &Pass::request);
  return {pass == loader.input.passes.end() || pass->planes.empty()};
}

Channels ShadeIn(const Parameters& look) {
  return look.get<ShadowCatcher>().active() && !look.files<ShadowCatcher>().lacks_pass ? Channels{kShade} : Channels();
}

Stage ShadeStage(const Pass& pass) { return HWY_DYNAMIC_DISPATCH(ShadeStage)(pass); }

bool IsShaded(const Pixels& run) { return HWY_DYNAMIC_DISPATCH(IsShaded)(run); }

Needs ShadowPass::needs(const Setup& setup) const {
  return {.reach = Reach::kPixel, .writes = {kShade}, .passes = {setup.get<ShadowCatcher>().Request()}};
}

void ShadowPass::Prepare(const Setup& setup, StageList& stages) const {
  if (const Pass pass = setup.frame.PassFor(setup.declared->passes.front()); !pass.planes.empty())
    stages.Add(ShadeStage(pass));
}

bool ShadowStrength::active(const Setup& setup) const {
  return setup.read_later.Has(kShade) && setup.get<ShadowCatcher>().strength != 1;
}

void ShadowStrength::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add(HWY_DYNAMIC_DISPATCH(ShadeStrengthStage)(Float(setup.get<ShadowCatcher>().strength)));
}

// With its other layers, the output has the pass itself.
bool ShadowAlpha::Applies(const Setup& setup) const {
  return setup.output.alpha != AlphaStorage::kNone && !setup.output.keeps_layers && setup.route->result < Result::kView;
}

void ShadowAlpha::Prepare(const Setup& setup, StageList& stages) const {
  const PlacedPicture* placed = setup.route->placed;
  stages.Add(HWY_DYNAMIC_DISPATCH(ShadowAlphaStage)(setup.output.alpha == AlphaStorage::kStraight,
                                                    placed != nullptr && placed->keeps_coverage()));
}

}  // namespace hdrgrade
#endif
