#include "ops/tone/ocio.h"

#include <cstdlib>
#include <filesystem>

#include "base/fail.h"
#include "base/module.h"
#include "ops/tone/ocio_display.h"
#include "ops/tone/ocio_module.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/tone/ocio.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// OpenColorIO works on packed RGBA, and is several times slower at repacking planes than this.
void ProcessPacked(const OcioModule::Processor& processor, Pixels& p) {
  alignas(64) float rgba[Size(kRunPixels) * 4];
  for (int i = 0; i < p.count; i += kLanes) {
    hn::StoreInterleaved4(Load(p.r, i), Load(p.g, i), Load(p.b, i), Splat(1), kFloats, rgba + Size(i) * 4);
  }
  processor(rgba, p.count);
  for (int i = 0; i < p.count; i += kLanes) {
    Rgb c = Grey(Splat(0));
    V unused = Splat(0);
    hn::LoadInterleaved4(kFloats, rgba + Size(i) * 4, c.r, c.g, c.b, unused);
    StoreRgb(Each(c, [](V v) HDRGRADE_KERNEL { return ClampNan(v, 0, kMaxValue); }), p, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ProcessPacked);

namespace {

using Meaning = ColorSpace::Meaning;

Stage StageOf(const OcioModule::Processor& processor) {
  if (!processor) return nullptr;
  return [processor](Pixels& pixels) { HWY_DYNAMIC_DISPATCH(ProcessPacked)(processor, pixels); };
}

const OcioModule& Module() { return *static_cast<const OcioModule*>(LoadModule("ocio", "OpenColorIO")); }

constexpr const char* kBuiltInConfigs = "ocio://";

OcioModule::View LoadView(OcioView view) {
  view.config = view.ConfigInUse();
  if (view.config.empty())
    FailUsage("tonemap.operator is ocio, but neither tonemap.ocio.config nor $OCIO names a config");
  try {
    return Module().load(view);
  } catch (const std::exception& error) {
    ThrowIfOutOfMemory(error);
    FailUsage("tonemap.ocio: {}: {}", view.config, error.what());
  }
}

// Configs adapt between whites in several ways, which differ by less than this.
bool NearlyTheSame(const Primaries& a, const Primaries& b) { return Near(Conversion(a, b), Mat3(), 0.02); }

}  // namespace

OcioFile LoadOcioFile(const ForeignLut& file, const std::string& path, const std::string& id) {
  try {
    const OcioModule::File loaded = Module().load_file(file, id);
    return {StageOf(loaded.processor), loaded.ids};
  } catch (const std::exception& error) {
    ThrowIfOutOfMemory(error);
    FailUsage("lut.path: {}: read as {}: {}", path, file.kind, error.what());
  }
}

std::string OcioView::ConfigInUse() const {
  const char* path = std::getenv("OCIO");
  return config.empty() && path != nullptr ? path : config;
}

void OcioView::Describe(FieldTable& table) {
  table.Add("config", field::Path{&config, kBuiltInConfigs}, "The config file. If not set, the one that $OCIO names.");
  table.Add("display", field::Text{&display}, "If not set, the config's default display.");
  table.Add("view", field::Text{&view}, "If not set, the display's default view.");
  table.Add("look", field::Text{&look}, "Looks to use in place of the view's own.");
  table.Add("source", field::Text{&source},
            "The config's name for the working space, which is then handed over as it is.");
}

OcioTransform::OcioTransform(const OcioView& view, const std::string& working_space)
    : working_(NamedColorSpace(working_space)) {
  const OcioModule::View loaded = LoadView(view);
  source_ = loaded.source;
  from_source_ = StageOf(loaded.from_source);
  from_aces_ = StageOf(loaded.from_aces);
  if (loaded.aces_from_source) {
    source_primaries_ = PrimariesBehind(loaded.aces_from_source, kAp0);
  } else if (const auto named = ColorSpaceOfTag(source_); named && named->transfer.is_linear()) {
    source_primaries_ = named->primaries;
  }
  rule_of_file_ = [space_of_file = loaded.space_of_file](const std::string& path) -> std::optional<Ruled> {
    const auto space = space_of_file ? space_of_file(path) : nullptr;
    if (!space) return std::nullopt;
    return Ruled{space->name, StageOf(space->to_display), space->to_scene_linear, space->is_linear, space->origin};
  };
  origin_ = loaded.origin;
  is_raw_ = loaded.is_raw;
  is_built_in_ = view.ConfigInUse().starts_with(kBuiltInConfigs);
  display_name_ = loaded.display;
  display_ = IdentifyDisplay(loaded.probes, source_primaries_.value_or(working_.primaries));
}

bool OcioTransform::HandsOverAsItIs(Meaning input) const {
  // Studios render untagged files in the config's scene_linear. The default working space has left them untouched.
  const bool untouched = input == Meaning::kData || (input == Meaning::kUntagged && working_.name == ColorSpace().name);
  return !from_aces_ || (from_source_ && untouched);
}

std::optional<OcioTransform::Ruled> OcioTransform::RuleFor(Meaning input, std::string_view path) const {
  if (input != Meaning::kUntagged || path.empty()) return std::nullopt;
  return rule_of_file_(std::filesystem::absolute(path).lexically_normal());
}

OcioOrigin OcioTransform::OriginFor(std::string_view path) const {
  OcioOrigin origin = origin_;
  if (const auto rule = RuleFor(Meaning::kUntagged, path)) {
    std::ranges::copy(rule->origin.files, std::back_inserter(origin.files));
    origin.identity += rule->origin.identity;
  }
  return origin;
}

void OcioTransform::ApplyFileRule(Meaning input, std::string_view path, std::span<float> rgba) const {
  const auto rule = RuleFor(input, path);
  if (rule && rule->to_scene_linear) rule->to_scene_linear(rgba.data(), Int(rgba.size() / 4));
}

void OcioTransform::AddStages(const ColorSpace& input, std::string_view path, StageList& stages) const {
  if (const auto rule = RuleFor(input.meaning, path)) {
    stages.AddConversion(working_.primaries, input.primaries);  // Back to the file's own numbers.
    stages.Add(rule->to_display);
    return;
  }
  if (HandsOverAsItIs(input.meaning)) {
    stages.Add(from_source_);
    return;
  }
  if (input.is_color()) stages.AddConversion(working_.primaries, is_raw_ ? input.primaries : kAp0);
  stages.Add(from_aces_);
}

std::optional<Primaries> OcioTransform::UntaggedPrimaries() const {
  const bool differs = source_primaries_ && !NearlyTheSame(*source_primaries_, kRec709);
  return from_aces_ && HandsOverAsItIs(Meaning::kUntagged) && differs ? source_primaries_ : std::nullopt;
}

std::string OcioTransform::WarningAbout(Meaning input, std::string_view path) const {
  if (const auto rule = RuleFor(input, path)) {
    // A studio's own rules were written for its files. A built-in config's take every EXR for ACES2065-1.
    if (rule->is_linear && is_built_in_) {
      return fmt::format(
          "it has no colour tag, and a file rule of OpenColorIO's built-in config takes it to be in {}; set "
          "input.color_space to say what it is in, such as lin_rec709 or acescg",
          rule->space);
    }
    if (rule->is_linear) return {};
    return fmt::format(
        "an OpenColorIO file rule says that it is in {}, which is not linear, so all before the view works on encoded "
        "values; set input.color_space to grade it as light",
        rule->space);
  }
  if (input == Meaning::kUntagged && UntaggedPrimaries()) {
    return fmt::format(
        "it has no colour tag, and is taken to be in the OpenColorIO config's scene_linear, {}; set input.color_space "
        "to "
        "say what it is in",
        source_);
  }
  const bool converted = input == Meaning::kSceneLight || input == Meaning::kDisplayLight;
  if (!converted || from_aces_ || !source_primaries_ || NearlyTheSame(*source_primaries_, working_.primaries))
    return {};
  return fmt::format("it is converted to {} and handed to OpenColorIO as {}; set working_space to match", working_.name,
                     source_);
}

}  // namespace hdrgrade
#endif
