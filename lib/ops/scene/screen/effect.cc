#include "ops/scene/screen/effect.h"

#include "base/parallel.h"
#include "image/unpack.h"
#include "ops/finish/stored_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/effect.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void KeepSolid(const Surfaces& surfaces, const Pixels& before, Pixels& after) {
  for (int i = 0; i < before.count; i += kLanes) {
    const Mask solid = Load(surfaces.depth.At(0, before.x + i, before.y)) > 0.F;
    const Rgb changed = Each(LoadRgb(after, i), [](V v) HDRGRADE_KERNEL { return ClampNan(v, -kMaxValue, kMaxValue); });
    StoreRgb(Select(solid, changed, LoadRgb(before, i)), after, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(KeepSolid);

namespace {

PassRequest AlbedoRequest(const Setup& setup) {
  return {PassRequest::Role::kAlbedo, setup.get<Geometry>().albedo, "a screen-space effect", "input.albedo"};
}

PassRequest LightRequest(const std::string& name, const Pattern& light) {
  return {.role = PassRequest::Role::kLights, .user = name, .key = name + ".light", .pattern = light};
}

}  // namespace

Needs ScreenEffect::NeedsFor(const std::string& name, const Setup& setup, const Channels& surfaces) const {
  constexpr uint64_t kGridPlanes = 24;
  const auto& geometry = setup.get<Geometry>();
  Needs needs{.reach = Reach::kFrame,
              .reads = surfaces,
              .writes = shown ? Channels{kEffectTerm} : Channels(),
              .passes = SurfacePassesFor(name, geometry),
              .settings = {typeid(Geometry)},
              .working_bytes = kGridPlanes * Screen::kGridSide * Screen::kGridSide * sizeof(float),
              // One for each ray's hit, and the term and another copy of the colours for a view.
              .bytes_per_pixel = (shown ? 7 : 1) * sizeof(float)};
  if (const auto& mattes = setup.get<Mattes>(); !matte.empty())
    needs.Add(mattes.NeedsOf({mattes.IndexOf(matte)}, geometry));
  return needs;
}

Needs ScreenEffect::NeedsWithAlbedo(const std::string& name, const Setup& setup) const {
  Needs needs = NeedsFor(name, setup);
  needs.passes.push_back(AlbedoRequest(setup));
  return needs;
}

void ScreenEffect::DescribeStrength(FieldTable& table) {
  table.Add("intensity", field::Number{&intensity, {0, 10}}, "0 is off, and 1 is as the light would have it.")
      .Usually(kUsualFactors);
  table.RestActIf([this] { return intensity > 0 || shown; }, table.FullKey("intensity") + " is above 0");
  table.Use({"input.depth", "input.normal", "input.albedo", "camera.fov", "camera.depth", "camera.yaw", "camera.pitch",
             "camera.roll", "camera.up"},
            [this] { return active(); });
  table.Add("matte", field::Text{&matte}, "The name of a matte, which multiplies the intensity.");
  table.RequireEntry(Mattes::kName, matte, "matte");
  table.Add("quality", field::Number{&quality, {0.1, 16}}, "Multiplies the number of samples, and about so the time.");
  if (acts()) table.MarkMeasuredUnder({"input.depth", "input.normal", "input.albedo", "camera", "sun"});
  if (acts() && !matte.empty()) table.MarkMeasuredUnder({Mattes::kName});
}

Needs ShadingEffect::NeedsWithLight(const std::string& name, const Setup& setup) const {
  Needs needs = NeedsFor(name, setup);
  if (!light.empty()) needs.Add({.passes = {LightRequest(name, light)}, .settings = {typeid(Lights)}});
  return needs;
}

Stage ShadingEffect::LightFor(const std::string& name, const Setup& setup) const {
  if (light.empty()) return {};
  std::vector<Lights::Term> terms = Lights::TermsOf(setup.frame.PassFor(LightRequest(name, light)), {1, 1, 1});
  for (const Lights::Term& mixed : setup.get<Lights>().TermsFor(setup)) {
    if (const auto own = std::ranges::find(terms, mixed.planes, &Lights::Term::planes); own != terms.end())
      *own = mixed;
  }
  return [sum = Lights::SumStage(terms, setup)](Pixels& run) {
    run.r = run.g = run.b = {};
    sum(run);
  };
}

EffectRunner::EffectRunner(const ScreenEffect& effect, const Setup& setup)
    : effect_(effect), setup_(setup), screen_(Screen::In(setup)) {
  if (!effect.matte.empty()) matte_.emplace(std::vector{setup.get<Mattes>().IndexOf(effect.matte)}, true, setup);
}

std::function<void(const Pixels&, Run&)> EffectRunner::NewMatteReader() const {
  if (!matte_) return [](const Pixels& /*run*/, Run& matte) { matte.values.fill(1); };
  return [reader = std::make_shared<FrameMattes::Reader>(*matte_), index = setup_.get<Mattes>().IndexOf(effect_.matte)](
             const Pixels& run, Run& matte) {
    reader->Read(run);
    matte = reader->matte(index);
  };
}

Stage EffectRunner::AlbedoStage() const {
  constexpr float kGrey = 0.5F;
  const std::vector<int> planes = setup_.frame.PassFor(AlbedoRequest(setup_)).planes;
  StageList decoding = LightFromPass(setup_.frame.input, planes.empty() ? 0 : planes.front(), setup_.working);
  decoding.Add(ClampStage(0, 1));
  return [planes, decoding](Pixels& run) {
    for (int c = 0; c < 3 && planes.empty(); ++c)
      Accumulate(run.alpha.data(), kGrey, 0, run.count, run.channel(c).data());
    if (planes.empty()) return;
    UnpackColorPass(run, planes, run);
    decoding(run);
  };
}

void EffectRunner::Apply(const Kernel& kernel, StageList& stages, const FloatFrame* source) const {
  if (!effect_.acts()) {
    Visit(kernel, stages);
    return;
  }
  const WholeFrame& picture = *setup_.picture;
  std::shared_ptr<const FloatFrame> result = picture.FrameToOverwrite();
  const bool normals_are_spare = !setup_.read_later.Has(kNormals) && picture.frame_data->use_count() == 1;
  if (result.get() == source && normals_are_spare) {
    // A kernel reads no normal but its own pixel's, so the new colours can wait in their place.
    const Plane& waiting = screen_.full.normals;
    const auto keep = [&](Pixels& run) {
      for (int c = 0; c < 3; ++c) std::copy_n(run.channel(c).data(), run.count, waiting.At(c, run.x, run.y));
    };
    Walk(kernel, keep, stages);
    ParallelFor(waiting.height(), [&](int y) {
      for (int c = 0; c < 3; ++c) std::copy_n(waiting.At(c, 0, y), waiting.width(), result->Plane(kColor, c).Row(0, y));
    });
  } else {
    if (result.get() == source) result = std::make_shared<const FloatFrame>(picture.window, Channels{kColor});
    Walk(kernel, std::bind_front(&FloatFrame::Store, result.get()), stages);
  }
  picture.Give(result, stages);
}

void EffectRunner::Walk(const Kernel& kernel, const Stage& keep, StageList& stages) const {
  const auto shown =
      effect_.shown ? std::make_shared<const FloatFrame>(setup_.picture->window, Channels{kEffectTerm}) : nullptr;
  setup_.picture->Walk([&] {
    return
        [&, read_matte = NewMatteReader(), run = Pixels(), term = Pixels(), strength = Run()](Pixels& before) mutable {
          run = before;
          read_matte(run, strength);
          Accumulate(strength.data(), effect_.acts() ? Float(effect_.intensity) : 0, 0, run.count, strength.data());
          kernel(run, strength, term);
          if (keep) {
            HWY_DYNAMIC_DISPATCH(KeepSolid)(screen_.full, before, run);
            keep(run);
          }
          for (int c = 0; c < 3 && shown; ++c)
            std::copy_n(term.channel(c).data(), run.count, shown->Plane(kEffectTerm, c).Row(0, run.y) + run.x);
        };
  });
  if (shown) setup_.picture->Give(shown, stages);
}

}  // namespace hdrgrade
#endif
