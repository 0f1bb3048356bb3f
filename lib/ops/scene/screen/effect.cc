#include "ops/scene/screen/effect.h"

#include "base/text.h"
#include "image/unpack.h"
#include "ops/finish/stored_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/effect.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void KeepSolid(const Surfaces& surfaces, const Pixels& before, const Pixels& after, const Plane& result) {
  for (int i = 0; i < before.count; i += kLanes) {
    const Mask solid = Load(surfaces.depth.At(0, before.x + i, before.y)) > 0.F;
    for (int c = 0; c < 3; ++c) {
      Store(Select(solid, ClampNan(Load(after.channel(c), i), -kMaxValue, kMaxValue), Load(before.channel(c), i)),
            result.At(c, before.x + i, before.y));
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(KeepSolid);

namespace {

std::optional<PassRequest> Normals(const GeometrySettings& geometry) {
  if (Lower(geometry.normal) == "none") return std::nullopt;
  return PassRequest{PassRequest::Role::kNormal, geometry.normal, "a screen-space effect", "input.normal"};
}

PassRequest LightRequest(const std::string& name, const Pattern& light) {
  return {.role = PassRequest::Role::kLights, .user = name, .key = name + ".light", .pattern = light};
}

std::shared_ptr<Plane> NewPicture(const Surfaces& surfaces) {
  return std::make_shared<Plane>(surfaces.width(), surfaces.height(), 3, 0);
}

}  // namespace

void CopyOverlap(const Plane& plane, int channel, const Pixels& place, Run& out) {
  const Window part = Intersection({place.x, place.y, place.count, 1}, {0, 0, plane.width(), plane.height()});
  if (!part.empty()) std::copy_n(plane.At(channel, part.x, part.y), part.width, out.data() + part.x - place.x);
}

Needs ScreenEffect::NeedsFor(const std::string& name, bool with_normals) const {
  constexpr uint64_t kPlanes = 9;  // The surfaces, the result and a term. A second effect's are mostly the same ones.
  constexpr uint64_t kGridPlanes = 24;
  Needs needs{.passes = {mattes.geometry.DepthFor(name)},
              .whole_frame = true,
              .working_bytes = kGridPlanes * Screen::kGridSide * Screen::kGridSide * sizeof(float),
              .bytes_per_pixel = kPlanes * sizeof(float),
              .position = true,
              .makes_shown = shown};
  if (!mattes.geometry.fov) needs.passes.push_back(GeometrySettings::FieldOfViewFor(name));
  if (const auto normals = Normals(mattes.geometry); normals && with_normals) needs.passes.push_back(*normals);
  needs.Add(mattes.NeedsOf({matte}));
  return needs;
}

void ScreenEffect::DescribeStrength(FieldTable& table) {
  table.Add("intensity", field::Number{&intensity, {0, 10}}, "0 is off, and 1 is as the light would have it.");
  table.RestActIf([this] { return intensity > 0 || shown; }, table.FullKey("intensity") + " is above 0");
  table.Use({"input.depth", "input.normal", "input.albedo", "camera.fov", "camera.depth", "camera.yaw", "camera.pitch",
             "camera.roll", "camera.up"},
            [this] { return active(); });
  table.Add("matte", field::Text{&matte}, "The name of a matte, which multiplies the intensity.");
  table.RequireEntry(MatteList::kName, matte, "matte");
  table.Add("quality", field::Number{&quality, {0.1, 16}}, "Multiplies the number of samples, and about so the time.");
  if (acts()) table.MarkMeasuredUnder({"input.depth", "input.normal", "input.albedo", "camera", "sun"});
  if (acts() && !matte.empty()) table.MarkMeasuredUnder({MatteList::kName});
}

PassRequest ScreenEffect::Albedo() const {
  return {PassRequest::Role::kAlbedo, mattes.geometry.albedo, "a screen-space effect", "input.albedo"};
}

Screen& ScreenEffect::ScreenFor(const std::string& name, const Setup& setup, bool with_normals) const {
  std::shared_ptr<Screen>& screen = *setup.picture->screen;
  if (screen) return *screen;
  const auto normals = Normals(mattes.geometry);
  screen = std::make_shared<Screen>(setup, mattes.geometry, setup.frame.PassFor(mattes.geometry.DepthFor(name)),
                                    normals && with_normals ? setup.frame.PassFor(*normals) : Pass());
  return *screen;
}

Needs ShadingEffect::NeedsFor(const std::string& name) const {
  Needs needs = ScreenEffect::NeedsFor(name);
  if (!light.empty()) needs.passes.push_back(LightRequest(name, light));
  return needs;
}

Stage ShadingEffect::LightFor(const std::string& name, const Setup& setup) const {
  if (light.empty()) return {};
  std::vector<Lights::Term> terms = Lights::TermsOf(setup.frame.PassFor(LightRequest(name, light)), {1, 1, 1});
  for (const Lights::Term& mixed : mix.TermsFor(setup)) {
    if (const auto own = std::ranges::find(terms, mixed.planes, &Lights::Term::planes); own != terms.end())
      *own = mixed;
  }
  return [sum = Lights::SumStage(terms, setup)](Pixels& run) {
    run.r = run.g = run.b = {};
    sum(run);
  };
}

EffectRunner::EffectRunner(const ScreenEffect& effect, const Setup& setup, Screen& screen)
    : effect_(effect), setup_(setup), screen_(screen) {
  if (!effect.matte.empty()) matte_.emplace(effect.mattes, std::vector{effect.matte}, true, setup);
}

std::function<void(const Pixels&, Run&)> EffectRunner::NewMatteReader() const {
  if (!matte_) return [](const Pixels& /*run*/, Run& matte) { matte.values.fill(1); };
  return [reader = std::make_shared<FrameMattes::Reader>(*matte_)](const Pixels& run, Run& matte) {
    matte = reader->Read(run).front();
  };
}

Stage EffectRunner::AlbedoStage() const {
  constexpr float kGrey = 0.5F;
  StageList decoding = LightFromStored(setup_.frame.input, setup_.working);
  decoding.Add(ClampStage(0, 1));
  return [planes = setup_.frame.PassFor(effect_.Albedo()).planes, decoding](Pixels& run) {
    for (int c = 0; c < 3 && planes.empty(); ++c)
      Accumulate(run.alpha.data(), kGrey, 0, run.count, run.channel(c).data());
    if (planes.empty()) return;
    UnpackColorPass(run, planes, run);
    decoding(run);
  };
}

void EffectRunner::Apply(const Kernel& kernel, StageList& stages) const {
  const bool is_first = effect_.acts() && !screen_.result;
  if (is_first) screen_.result = NewPicture(screen_.full);
  Walk(kernel, effect_.acts() ? screen_.result.get() : nullptr, stages);
  if (!is_first) return;
  stages.Add([result = screen_.result](Pixels& run) {
    for (int c = 0; c < 3; ++c) CopyOverlap(*result, c, run, run.channel(c));
  });
}

void EffectRunner::Walk(const Kernel& kernel, const Plane* result, StageList& stages) const {
  constexpr int kBandRows = 16;
  const Surfaces& full = screen_.full;
  const auto shown = effect_.shown ? NewPicture(full) : nullptr;
  RunWorkers(DivideUp(full.height(), kBandRows), [&](Tasks& tasks) {
    WholeFrame::Reader reader(*setup_.picture);
    const auto read_matte = NewMatteReader();
    Pixels run;
    Pixels term;
    Run strength;
    while (const auto band = tasks.Next()) {
      for (int y = *band * kBandRows; y < std::min((*band + 1) * kBandRows, full.height()); ++y) {
        ForEachRun(0, full.width(), [&](int x, int count) {
          const Pixels& before = reader.Read(x, y, count);
          run = before;
          read_matte(run, strength);
          Accumulate(strength.data(), effect_.acts() ? Float(effect_.intensity) : 0, 0, count, strength.data());
          kernel(run, strength, term);
          if (result != nullptr) HWY_DYNAMIC_DISPATCH(KeepSolid)(full, before, run, *result);
          for (int c = 0; c < 3 && shown; ++c) std::copy_n(term.channel(c).data(), count, shown->At(c, x, y));
        });
      }
    }
  });
  if (!shown) return;
  stages.Add([shown](Pixels& run) {
    for (int c = 0; c < 3; ++c) CopyOverlap(*shown, c, run, run.side->shown.channel(c));
  });
}

}  // namespace hdrgrade
#endif
