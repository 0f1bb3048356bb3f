#include "hdrgrade/image.h"

#include "api/access.h"
#include "api/image_frame.h"
#include "jobs/grader_core.h"
#include "jobs/output_choice.h"
#include "jobs/report.h"
#include "ops/finish/background.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/dither.h"
#include "ops/finish/grain.h"
#include "ops/finish/overlays.h"
#include "ops/finish/shadow_catcher.h"
#include "ops/finish/sharpen.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"

namespace hdrgrade {
namespace {

// What a look does to an output after the grade.
Look Ungraded(const Look& look) {
  Look plain;
  plain.working_space = look.working_space;
  plain.get<Tonemap>().enabled = false;
  plain.get<Background>() = look.get<Background>();
  plain.get<ShadowCatcher>().enabled = false;  // An Image has no passes.
  plain.get<BurnIn>() = look.get<BurnIn>();
  plain.get<Dither>() = look.get<Dither>();
  return plain;
}

// Of the preset's files, only an OpenColorIO config has a say in how a picture is read, and overlays too in how it is
// written.
GraderCore WithOnlyTheTonemap(Settings settings, const Overlays& overlays = {}) {
  Look look = Ungraded(settings.look);
  look.get<Overlays>() = overlays;
  if (!settings.look.get<Lut>().hides_tonemap()) look.get<Tonemap>() = settings.look.get<Tonemap>();
  settings.look = look;
  settings.input.passes.clear();
  return GraderCore(std::move(settings));
}

Look WithoutTheTonemap(Look look) {
  look.get<Tonemap>().enabled = false;
  return look;
}

}  // namespace

Image Read(const std::string& path, const Preset& preset) {
  const ReleaseBuffersAtEnd release;
  const GraderCore core = WithOnlyTheTonemap(PresetAccess::SettingsOf(preset).AtFrame(std::nullopt));
  const Look plain = WithoutTheTonemap(core.look());
  Frame frame(OpenImage(InputFile::Open(path), core.ReadOptionsFor(core.look(), {path})).source);
  Image image = GradeToImage(plain, frame, {frame.spec()}, false);
  FrameReport(Item{path}).Describe(frame, core.fails_on_non_finite());
  // An Image is in Rec.709, and the config may say that an untagged file is not.
  const OcioTransform* ocio = OcioInUse(core.look());
  const ColorSpace::Meaning meaning = frame.spec().color_space.meaning;
  if (ocio == nullptr || meaning != ColorSpace::Meaning::kUntagged) return image;
  ocio->ApplyFileRule(meaning, path, image.rgba);
  const std::optional<Primaries> primaries = ocio->UntaggedPrimaries();
  if (!primaries) return image;
  ImageSpec spec = FloatImageSpec(image.width, image.height, 4);
  spec.color_space.primaries = *primaries;
  Frame untagged(std::make_shared<MemorySource>(spec, image.rgba.data()));
  return GradeToImage(plain, untagged, {spec}, false);
}

Image Grade(const Image& image, const Preset& preset) { return Grader(preset).Grade(image); }

void Write(const Image& image, const std::string& path, const Preset& preset) {
  const ReleaseBuffersAtEnd release;
  const Settings settings = PresetAccess::SettingsOf(preset).AtFrame(std::nullopt);
  const GraderCore core = WithOnlyTheTonemap(settings, settings.look.get<Overlays>());
  const OutputSettings& output = settings.output;
  Frame frame(SourceOf(image));
  Look look = core.ForFrame(WithoutTheTonemap(core.look()), {"the image"}, frame.spec());
  look.get<Sharpen>() = settings.look.get<Sharpen>();
  if (IsGrainForWrite(settings.look, output)) look.get<Grain>() = settings.look.get<Grain>();
  const FrameContext context{.input = frame.spec(), .labels = FrameLabels()};
  const Format& format = FormatOfPicture(path);
  CheckFixedSize(output.framing, format, core.max_pixels());
  const OutputEncoding encoding = ChooseEncoding(core.look(), output, format);
  auto [spec, alpha, placement] = OutputChooser{look, output, format, encoding, core.max_pixels()}.For(
      context, frame.spec().has_alpha(), "the image");
  // An Image may be scene light or display light.
  if (spec.color_space.is_color()) spec.color_space.meaning = ColorSpace::Meaning::kUntagged;
  OutputFile file(path);
  GradeFrame(frame, {look, context, *NewSink(format, spec, {file, output.codec}), alpha, placement});
  file.Commit();
}

}  // namespace hdrgrade
