#include "jobs/match/held_picture.h"

#include "jobs/grader_core.h"
#include "ops/finish/dither.h"
#include "ops/finish/grain.h"
#include "ops/finish/overlays.h"
#include "ops/finish/sharpen.h"
#include "ops/tone/tonemap.h"
#include "pipeline/measure.h"

namespace hdrgrade {

Look NoGrade() {
  Look look;
  look.get<Tonemap>().enabled = false;
  return look;
}

HeldPicture::HeldPicture(const Item& item, Input input)
    : input_(std::move(input)), frame_(input_.source), context_(ContextOf(input_, item)), report_(item) {
  report_.Describe(input_);
  RequireDetail(Under(NoGrade(), ColorSpace()), item.path);
  report_.Describe(frame_, false);
}

Samples HeldPicture::Under(Look look, const ColorSpace& space) {
  look.get<Grain>().enabled = look.get<Dither>().enabled = false;
  look.get<Sharpen>() = {};
  look.get<Overlays>() = {};
  if (const MeasurementSet lacking = look.needs().measurements - context_.measured.taken) {
    context_.measured.FillFrom(MeasureFrame(look, frame_, true, lacking));
    report_.Describe(context_.measured);
  }
  return SampleGrade(frame_, look, context_, space);
}

void HeldPicture::AddWarningsTo(std::vector<std::string>& warnings) const {
  for (const std::string& warning : report_.warnings) warnings.push_back(report_.input + ": " + warning);
}

}  // namespace hdrgrade
