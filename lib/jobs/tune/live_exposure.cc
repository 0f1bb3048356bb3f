#include "jobs/tune/live_exposure.h"

#include "pipeline/measure.h"
#include "preset/listings.h"

namespace hdrgrade {

void LiveExposure::LendMemory(const GraderCore& grader, ExposurePlan& plan) {
  if (!plan.wanted()) return;
  const Key look = Key().With(MeasuredValues(grader.settings(), plan.wanted())).With(grader.loaded_files());
  plan.UseMemory([this, look, &grader](size_t index) {
    std::vector stamps{FileStamp::Of(items_[index].path)};
    for (const std::string& path : grader.FilesWith(items_[index])) stamps.push_back(FileStamp::Of(path));
    const Key key = look.With(index).With(stamps);
    const auto keep = [this, key](const Measurements& measured) { readings_.Put(key, measured, kReadingBytes); };
    return ExposurePlan::Remembered{readings_.Find<Measurements>(key).value_or(Measurements()), keep};
  });
}

AppliedExposure LiveExposure::Exact(const GraderCore& grader, size_t item, const InputFile& file, const Look& look,
                                    Frame& frame, FrameContext& context, std::vector<std::string>& warnings) {
  ExposurePlan plan = grader.PlanFor(items_, {0, items_.size()}, {}, {});
  LendMemory(grader, plan);
  plan.Recall(item);
  plan.Measure(item, file, [&](MeasurementSet wanted) { return MeasureFrame(look, frame, true, wanted); });
  const std::vector<size_t> needed = plan.NeededFor({item});
  frame.NoteStep(kMeteringStep);
  for (size_t i = 0; i < needed.size(); ++i) {
    plan.Reading(needed[i]);
    if (frame.progress()) frame.progress()(kMeteringStep, Double(i + 1) / Double(needed.size()));
  }
  frame.NoteStep(nullptr);
  const AppliedExposure exposure = plan.Expose(item, look, context);
  std::ranges::move(plan.UnreportedFailures(), std::back_inserter(warnings));
  last_.measured = context.measured;
  last_.adapted_ev100 = context.adapted_ev100;
  return exposure;
}

AppliedExposure LiveExposure::Quick(const GraderCore& grader, size_t item, const Look& look, Frame& proxy,
                                    FrameContext& context) {
  ExposurePlan plan = grader.PlanFor(items_, {0, items_.size()}, {}, {});
  LendMemory(grader, plan);
  const auto is_known = [&](size_t index) { return items_[index].fault != Item::Fault::kNone || plan.Recall(index); };
  if (std::ranges::all_of(plan.NeededFor({item}), is_known)) return plan.Expose(item, look, context);
  const Measurements own = plan.Recall(item) ? plan.Reading(item) : MeasureFrame(look, proxy, true, plan.wanted());
  return ExposurePlan::ExposeLike(last_, own, look, context);
}

}  // namespace hdrgrade
