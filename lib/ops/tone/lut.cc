#include "ops/tone/lut.h"

#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "ops/finish/encoding.h"
#include "ops/finish/lookup.h"
#include "ops/finish/transfer.h"
#include "ops/tone/ocio.h"
#include "ops/tone/tonemap.h"

namespace hdrgrade {
namespace {

void AddLogEncoding(const std::string& name, const Primaries& working, StageList& stages) {
  if (name == Lut::kAcesCct) {
    stages.Add(AcesCctEncoding());
    return;
  }
  const CameraLog& camera = *std::ranges::find(CameraLogs(), name, &CameraLog::name);
  stages.AddMatrix(camera.GamutFrom(working));
  stages.Add(CameraLogEncoding(camera));
}

void AddLut(const Lut& lut, const Setup& setup, StageList& stages) {
  const Lut::Files& files = setup.look.files<Lut>();
  const ColorSpace encoded = files.space.value_or(stages.encoding.value_or(NamedColorSpace("srgb")));
  ChangeEncoding(setup, encoded, stages);
  const StageList without = lut.replaces_tonemap() ? std::exchange(stages, {}) : StageList();
  StageList with;
  if (lut.input == Lut::Input::kLog) AddLogEncoding(lut.log, setup.working, with);
  with.Append(files.lookup);
  stages.Add(lut.strength == 1 ? Stage(with) : MixedStage(without, with, lut.strength));
  stages.encoding = encoded;
}

}  // namespace

void Lut::Describe(FieldTable& table) {
  table.Add("path", field::Path{&path, {}},
            "A .cube, .3dl, .clf, .csp, .spi1d or .spi3d file, an ASC CDL file, a Hald image or a strip picture.");
  table.RestActIf([this] { return !path.empty(); }, "lut.path names a file");
  table.Add("strength", field::Number{&strength, {0, 1}}, "Mixes the results with and without the LUT.");
  table.ActIf(
      {"path", "input", "log", "color_space", "id", "strip_green"}, [this] { return strength > 0; },
      "lut.strength is above 0");
  table.Add("input", field::OneOf(&input, {"encoded", "log", "linear"}),
            "What the LUT takes: the finished picture, or in the tonemap's place a log curve or scene light.");
  std::vector<std::string> logs = {kAcesCct};
  for (const CameraLog& camera : CameraLogs()) logs.emplace_back(camera.name);
  table.Add("log", field::OneOf(&log, logs),
            "The log encoding. A camera's comes with its maker's gamut, and acescct stays in the working space's.");
  table.ActIf(
      {"log"}, [this] { return input == Input::kLog; }, "lut.input is log");
  table.Add("color_space", field::OutputSpace(&color_space),
            "What the LUT returns, and what an encoded one takes. With auto, the output's encoding.");
  table.Add("id", field::Text{&id}, "Which correction of a .ccc or .cdl file: its id, or its place from 0.");
  table.Add("strip_green", field::OneOf(&strip_green, {kAuto, "down", "up"}),
            "Which way green rises in a strip picture: down in Unreal's, up in Unity's.");
}

Lut::Files Lut::Load(const Loader& loader) const {
  Files files;
  if (!active()) return files;
  const auto file = AsUsageError("lut.path", [&] { return loader.lut(path, strip_green); });
  if (const auto* cube = std::get_if<CubeLut>(file.get())) {
    AddLookup({file, cube}, files.lookup);
  } else {
    const OcioFile loaded = LoadOcioFile(std::get<ForeignLut>(*file), path, id);
    files.lookup.Add(loaded.stage);
    if (id.empty() && loaded.ids.size() > 1) {
      files.warning = fmt::format("lut.path: {} holds {} corrections, and the first is used; lut.id chooses among {}",
                                  path, loaded.ids.size(), JoinSome(loaded.ids));
    }
  }
  files.space =
      color_space == kAuto ? loader.declared_output : WithWhite(NamedColorSpace(color_space), loader.white_nits);
  return files;
}

void Lut::Warn(const Parameters& look, const Review& review) const {
  using enum Review::Topic;
  const Files& files = look.files<Lut>();
  if (review.topic == kInput || review.topic == kBake) review.Add(files.warning);
  if (review.topic != kOutput || !active() || replaces_tonemap() || color_space != kAuto) return;
  Display display;
  look.get<Tonemap>().ChooseDisplay(look, display);
  if (const ColorSpace fed = files.space.value_or(display.space); fed.is_color() && fed.name != "srgb") {
    review.Add(fmt::format(
        "the LUT is fed {}, though most are made for srgb or rec709; lut.color_space says what this one is for",
        fed.name));
  }
}

void Lut::Prepare(const Setup& setup, StageList& stages) const { AddLut(*this, setup, stages); }

Needs LutAsTonemap::needs() const { return {.result = Result::kPicture, .settings = {typeid(Lut), typeid(Tonemap)}}; }

// Below full strength it is mixed with the tone map, so both go in a list of their own.
void LutAsTonemap::Prepare(const Setup& setup, StageList& stages) const {
  const auto& lut = setup.get<Lut>();
  StageList own;
  if (const auto& tonemap = setup.get<Tonemap>(); tonemap.active() && !lut.hides_tonemap()) tonemap.Prepare(setup, own);
  AddLut(lut, setup, own);
  stages.Append(own);
}

}  // namespace hdrgrade
