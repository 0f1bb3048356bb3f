#include "ops/finish/plate.h"

#include <cmath>
#include <filesystem>

#include "base/text.h"
#include "ops/finish/backdrop.h"
#include "ops/finish/background.h"
#include "ops/finish/encoding.h"
#include "ops/finish/route.h"
#include "ops/finish/shadow_catcher.h"

namespace hdrgrade {
namespace {

constexpr const char* kPlateKey = "plate.path";

// For when the file is not at hand. These formats hold no scene light.
bool MayBeSceneLight(const std::string& path) {
  const std::string extension = Lower(std::filesystem::path(path).extension().string());
  return extension != ".jpg" && extension != ".jpeg" && extension != ".png" && extension != ".webp";
}

bool IsSceneLight(const ImageSpec& spec) {
  using enum Transfer::Curve;
  const ColorSpace& space = spec.color_space;
  if (space.transfer.curve == kAcesCct || space.transfer.curve == kCineon) return true;
  return space.transfer.is_linear() && !IsInteger(spec.planes.front()) &&
         space.meaning != ColorSpace::Meaning::kDisplayLight;
}

Window PlaceOfPlate(const ImageSpec& plate, Plate::Fit fit, const FrameContext& frame) {
  const Window whole = frame.display();
  if (fit == Plate::Fit::kStretch || plate.display.From(plate.display) == whole) return whole;
  const double width = Double(plate.display.width) * plate.pixel_aspect / frame.input.pixel_aspect;
  const double scale = std::max(whole.width / width, Double(whole.height) / plate.display.height);
  Window place{0, 0, FittedSide(width * scale), FittedSide(plate.display.height * scale)};
  place.x = (whole.width - place.width) / 2;
  place.y = (whole.height - place.height) / 2;
  return place;
}

FittedPicture FitPlate(const Setup& setup) {
  const ExtraPicture& picture = setup.look.files<Plate>().picture;
  const Window place = PlaceOfPlate(picture.spec(), setup.get<Plate>().fit, setup.frame);
  if (!setup.frame.input.has_alpha() && setup.warnings != nullptr)
    setup.warnings->emplace_back("it has no alpha, so it hides the plate; render with a transparent background");
  return {picture, place, setup.frame.display(), setup.working};
}

// For empty runs and a plate that is stored as the output is: where no shadow falls, it is neither decoded nor encoded.
void CopyWhereUnshaded(const FittedPicture& plate, const Setup& setup, StageList& stages) {
  ChangeEncoding(setup, setup.output.color_space, stages);
  const StageList as_light = std::exchange(stages, {});
  stages.encoding = as_light.encoding;
  stages.AddPerWorker([plate = std::make_shared<const FittedPicture>(plate), as_light,
                       has_shade = setup.carried.Has(kShade)] {
    return [=, others = as_light.ForWorker(), reader = std::make_shared<FittedPicture::Reader>(*plate)](Pixels& run) {
      if (!plate->visible().Contains(run.window()) || (has_shade && IsShaded(run))) {
        others(run);
      } else {
        reader->CopyStored(run);
      }
    };
  });
}

Needs PlateNeeds(const Setup& setup) {
  return {
      .reach = Reach::kPixel, .reads = ShadeIn(setup.look), .settings = {typeid(Plate)}, .fills = true, .covers = true};
}

}  // namespace

void Plate::Describe(FieldTable& table) {
  table.Add("path", field::Path{&path, {}, true},
            "A picture to lay behind the render. It may hold a frame pattern or {stem}. One in scene light, such as an "
            "EXR, is graded with the render, and one for a display, such as a JPEG, is not.");
  table.RestActIf([this] { return !path.empty(); }, "plate.path names a picture");
  table.Add("fit", field::OneOf(&fit, {"cover", "stretch"}), "How a plate of another shape fills the frame.");
  table.Add("exposure", field::Number{&exposure, {-40, 40}}, "Brightens the plate alone, in stops.")
      .Usually(kUsualStops);
  // A track knows the file itself by each frame's fingerprint.
  if (active() && MayBeSceneLight(path))
    table.MarkMeasuredUnder({"plate.enabled", "plate.fit", "plate.exposure", ShadowCatcher::kName});
}

Plate::Files Plate::Load(const Loader& loader) const {
  return {active() ? ExtraPicture(loader, kPlateKey, path) : ExtraPicture(), std::nullopt};
}

// A display plate that is missing has no say in the metering, and so none in the neighbouring frames' exposure.
Plate::Files Plate::LoadFrame(const FrameLoader& loader, const Files& for_all) const {
  if (!active()) return {};
  const ExtraPicture picture = for_all.picture.ForFrame(loader, kPlateKey, path);
  return {picture, picture.is_open() ? IsSceneLight(picture.spec()) : MayBeSceneLight(path)};
}

bool ScenePlate::active(const Setup& setup) const {
  return setup.get<Plate>().active() && setup.look.files<Plate>().is_scene_light.value_or(true);
}

Needs ScenePlate::needs(const Setup& setup) const {
  Needs needs = PlateNeeds(setup);
  needs.writes = {kAlpha};
  if (const std::string& path = setup.get<Plate>().path; MayBeSceneLight(path)) needs.files = {path};
  return needs;
}

// The gauges must not read a damaged plate, so it is decoded at once.
void ScenePlate::Prepare(const Setup& setup, StageList& stages) const {
  const ExtraPicture& picture = setup.look.files<Plate>().picture;
  picture.Check();
  picture.AddWarningsTo(setup.warnings);
  AddBackdrop({FitPlate(setup), std::exp2(setup.get<Plate>().exposure)}, setup, stages);
  stages.Add([](Pixels& run) { run.alpha.values.fill(1); });
}

bool DisplayPlate::active(const Setup& setup) const {
  return setup.get<Plate>().active() && !setup.look.files<Plate>().is_scene_light.value_or(false);
}

Needs DisplayPlate::needs(const Setup& setup) const {
  Needs needs = PlateNeeds(setup);
  needs.writes = setup.read_later.AlsoIn({kBackdrop});
  needs.settings.emplace_back(typeid(Background));
  needs.files = {setup.get<Plate>().path};
  return needs;
}

void DisplayPlate::Prepare(const Setup& setup, StageList& stages) const {
  const Primaries& primaries = setup.output.color_space.primaries;
  ChangeEncoding(setup, IdentifyColorSpace(primaries, Transfer()), stages);
  const FittedPicture plate = FitPlate(setup);
  Backdrop backdrop{plate, std::exp2(setup.get<Plate>().exposure)};
  backdrop.color = setup.get<Background>().color.In(setup.working);
  backdrop.to_runs = Conversion(setup.working, primaries);
  backdrop.grade = stages;
  AddBackdrop(std::move(backdrop), setup, stages);
  if (setup.route->takes_empty_runs && setup.get<Plate>().exposure == 0 && plate.IsStoredAs(setup.output.color_space))
    CopyWhereUnshaded(plate, setup, stages);
  setup.route->checks->push_back([picture = setup.look.files<Plate>().picture, warnings = setup.warnings] {
    picture.Check();
    picture.AddWarningsTo(warnings);
  });
}

}  // namespace hdrgrade
