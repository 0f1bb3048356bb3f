#include "hdrgrade/grader.h"

#include "api/access.h"
#include "api/image_frame.h"
#include "jobs/grader_core.h"
#include "jobs/report.h"
#include "ops/finish/grain.h"
#include "ops/finish/overlays.h"
#include "ops/finish/sharpen.h"
#include "pipeline/measure.h"

namespace hdrgrade {

Grader::Grader(const Preset& preset) {
  struct Shared {
    explicit Shared(Settings settings) : core(std::move(settings)) {}
    ReleaseBuffersAtEnd release;
    GraderCore core;
  };
  const auto shared = std::make_shared<const Shared>(PresetAccess::SettingsOf(preset));
  core_ = {shared, &shared->core};
}

Image Grader::Grade(const Image& scene) const {
  const Needs& needs = core_->needs();
  for (const PassRequest& pass : needs.passes) {
    if (!pass.optional) FailUsage("{}, which an Image does not have; use GradeFile or RunBatch", pass.Purpose());
  }
  Frame frame(SourceOf(scene));
  FrameContext context{frame.spec()};
  const Item item{"the image"};
  Look look = core_->ForFrame(item, frame.spec());
  if (look.needs().measurements) context.measured = MeasureFrame(look, frame, needs.whole_frame());
  const OutputSettings& output = core_->settings().output;
  look.get<Overlays>() = {};
  if (IsGrainForWrite(look, output)) look.get<Grain>() = {};
  look.get<Sharpen>() = {};
  Image graded = GradeToImage(look, frame, context, output.alpha == OutputSettings::Alpha::kFlatten || needs.covers);
  FrameReport(item).Describe(frame, core_->fails_on_non_finite());
  return graded;
}

FrameResult Grader::GradeFile(const std::string& input, const std::string& output) const {
  if (!ListInputs({{input}}).is_one_file)
    FailUsage("{}: GradeFile takes one file; use RunBatch for a folder or a sequence", input);
  return GraderAccess::Run(*this, {input}, output).front();
}

}  // namespace hdrgrade
