#include "ops/tone/tonemap.h"

#include "base/text.h"
#include "ops/tone/hable.h"
#include "ops/tone/lut.h"
#include "ops/tone/neutral.h"
#include "ops/tone/pbr_neutral.h"
#include "ops/tone/reinhard.h"

namespace hdrgrade {

std::vector<std::string> Tonemap::OperatorNames() {
  return {"gran_turismo", "filmic",      "aces",  "aces2",    "neutral", "agx",
          "agx_blender",  "pbr_neutral", "hable", "reinhard", "ocio",    "none"};
}

void Tonemap::Describe(FieldTable& table) {
  using field::Number;
  table.Add("operator", field::OneOf(&op, OperatorNames()), "The curve from scene light to display light.");
  // An operator's own keys are in the section of its name.
  const std::vector<std::string> names = OperatorNames();
  for (size_t i = 0; i < names.size(); ++i)
    table.ActIf(
        {names[i]}, [this, i] { return op == static_cast<Operator>(i); }, "tonemap.operator is " + names[i]);
  table.Section("tonemap.gran_turismo");
  GranTurismo& gt = gran_turismo;
  table.Add("peak", Number{&gt.peak, {1, 100}},
            "The brightest result, in units of paper white. Above 1 is for HDR output.");
  table.Add("contrast", Number{&gt.contrast, {0.1, 5}}, "The slope of the straight part.");
  table.Add("linear_start", Number{&gt.linear_start, {0.001, 0.99}}, "Where the toe ends.");
  table.Add("linear_length", Number{&gt.linear_length, {0, 1}},
            "The straight part's share of the range above the toe.");
  table.Add("black_tightness", Number{&gt.black_tightness, {0.5, 5}}, "The toe's exponent.");
  table.Add("pedestal", Number{&gt.pedestal, {0, 1}}, "What black is lifted to.");
  table.Section("tonemap.filmic");
  table.Add("slope", Number{&filmic.slope, {0.01, 2}}, "The steepness of the middle.");
  table.Add("toe", Number{&filmic.toe, {0, 1}}, "How much of the range the toe takes.");
  table.Add("shoulder", Number{&filmic.shoulder, {0, 1}}, "Where the shoulder starts.");
  table.Add("black_clip", Number{&filmic.black_clip, {0, 1}}, "How far below black the toe aims.");
  table.Add("white_clip", Number{&filmic.white_clip, {0, 1}}, "How far above white the shoulder aims.");
  table.Add("blue_correction", Number{&filmic.blue_correction, {0, 1}}, "Keeps bright blues from turning purple.");
  table.Add("expand_gamut", Number{&filmic.expand_gamut, {0, 1}}, "Pushes bright, saturated colours outwards.");
  table.Section("tonemap.aces");
  table.Add("fit", field::Integer{&aces_fit, {kFirstAcesFit, kLastAcesFit}},
            "Unity's curve before 2022.3, or from then on.");
  table.Section("tonemap.aces2");
  aces2.Describe(table);
  table.Section("tonemap.agx");
  table.Add("look", field::OneOf(&agx_look, {"none", "punchy", "golden"}), "A grade inside AgX.");
  table.Section("tonemap.reinhard");
  table.Add("white", Number{&reinhard_white, {1, 10000}}, "The exposed value that reaches display white.");
  table.Section("tonemap.ocio");
  ocio.Describe(table);
}

Needs Tonemap::needs() const {
  return {.result = op == Operator::kOcio ? Result::kPicture : Result::kDisplayLight, .settings = {typeid(Lut)}};
}

bool Tonemap::Applies(const Setup& setup) const { return !setup.get<Lut>().replaces_tonemap(); }

Tonemap::Files Tonemap::Load(const Loader& loader) const {
  if (chosen() == Operator::kAces2) return {aces2.TablesFor(loader.declared_output), nullptr};
  if (chosen() != Operator::kOcio) return {};
  const auto loaded = std::make_shared<OcioTransform>(ocio, loader.working.name);
  loaded->DeclareDisplay(WithWhite(loader.declared_output.value_or(loaded->display()), loader.white_nits));
  std::ranges::for_each(loaded->files(), loader.note_read);
  return {{}, loaded};
}

const OcioTransform* OcioInUse(const Parameters& look) {
  return look.get<Lut>().hides_tonemap() ? nullptr : look.files<Tonemap>().ocio.get();
}

// Variables of the environment choose among a config's views and files, and a file rule may bring in more of those.
void Tonemap::AddSources(const Parameters& look, const std::string& input, Sources& sources) const {
  const OcioTransform* transform = OcioInUse(look);
  if (transform == nullptr) return;
  const OcioOrigin origin = transform->OriginFor(input);
  std::ranges::copy(origin.files, std::back_inserter(sources.files));
  sources.values.emplace_back("the OpenColorIO transform", HashText(origin.identity));
}

void Tonemap::ChooseDisplay(const Parameters& look, Display& display) const {
  if (const OcioTransform* transform = OcioInUse(look)) display = {transform->display(), transform->display_name()};
}

void Tonemap::Warn(const Parameters& look, const Review& review) const {
  using enum Review::Topic;
  if (review.topic == kOutput && chosen() == Operator::kAces2 && !look.get<Lut>().hides_tonemap())
    review.Add(aces2.WarningAbout(look.files<Tonemap>().aces2, review.space.transfer, review.is_integer));
  const OcioTransform* transform = OcioInUse(look);
  if (transform == nullptr) return;
  if (review.topic == kInput) review.Add(transform->WarningAbout(review.space.meaning, review.path));
  if (review.topic == kOutput && !transform->display().is_color()) {
    review.Add(
        fmt::format("the OpenColorIO display \"{}\" encodes in no way that hdrgrade can recognise, so {}; "
                    "output.color_space declares it",
                    transform->display_name(),
                    review.space.is_color() ? "its result is decoded as sRGB" : "the output gets no colour tag"));
  }
  if (review.topic == kBake && transform->UntaggedPrimaries()) {
    review.Add(
        "the LUT takes Rec.709, which is not the OpenColorIO config's scene_linear; working_space chooses what it "
        "takes");
  }
}

void Tonemap::Prepare(const Setup& setup, StageList& stages) const {
  const Files& files = setup.look.files<Tonemap>();
  const auto in_primaries = [&](const Primaries& own, Stage stage) {
    stages.AddConversion(setup.working, own);
    stages.Add(std::move(stage));
    stages.Add(ClippedMatrixStage(Conversion(own, setup.working)));
  };
  switch (op) {
    case Operator::kGranTurismo:
      stages.AddByChannel(GranTurismoStage(gran_turismo));
      break;
    case Operator::kFilmic:
      in_primaries(kAp1, FilmicStage(filmic));
      break;
    case Operator::kAces:
      in_primaries(kAp1, AcesStage(aces_fit));
      break;
    case Operator::kAces2:
      aces2.AddStages(files.aces2, setup.working, stages);
      break;
    case Operator::kNeutral:
      stages.Add(NeutralStage());
      break;
    case Operator::kAgx:
      in_primaries(kRec2020, AgxStage(agx_look));
      break;
    case Operator::kAgxBlender:
      in_primaries(kRec2020, BlenderAgxStage());
      break;
    case Operator::kPbrNeutral:
      stages.Add(PbrNeutralStage());
      break;
    case Operator::kHable:
      stages.Add(HableStage());
      break;
    case Operator::kReinhard:
      stages.AddByChannel(ReinhardStage(reinhard_white));
      break;
    case Operator::kOcio:
      stages.encoding = files.ocio->display();
      files.ocio->AddStages(setup.frame.input.color_space, setup.frame.path, stages);
      break;
    case Operator::kNone:
      break;
  }
}

}  // namespace hdrgrade
