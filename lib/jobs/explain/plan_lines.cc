#include "jobs/explain/plan_lines.h"

#include "base/text.h"
#include "pipeline/output_plan.h"

namespace hdrgrade {
namespace {

// Whether the work of `a`'s step, which must be one that can be shared, serves `b` too.
bool SharesStep(const FrameOutput& a, const FrameOutput& b, size_t step) {
  if (a.plan.steps[step].phase == Phase::kMeasure) {
    const MeasurementSet both = a.plan.needs.measurements & b.plan.needs.measurements;
    return std::ranges::any_of(MeasurementSet::kEach, [&](Measurement each) {
      return both.Has(each) && a.plan.KeyOf(each) == b.plan.KeyOf(each);
    });
  }
  const std::vector<Key> theirs = b.plan.Keys(b.context, {});
  return step < theirs.size() && a.plan.Keys(a.context, {})[step] == theirs[step];
}

std::string StepLine(const std::string& step, std::vector<std::string> notes) {
  constexpr int kStepColumns = 42;  // A little over the longest title.
  std::erase(notes, "");
  return notes.empty() ? "  " + step : fmt::format("  {:<{}} {}", step, kStepColumns, Join(notes, "; "));
}

std::string ReachOf(const Step& step) {
  return step.needs.whole_frame() ? "whole frame" : step.needs.reach == Reach::kNear ? "nearby pixels" : "";
}

std::string PassesOf(const Plan& plan, const FrameContext& frame) {
  std::vector<std::string> passes;
  for (const PassRequest& pass : plan.needs.passes) {
    if (pass.optional && frame.PassFor(pass).planes.empty()) continue;
    if (pass.role != PassRequest::Role::kFieldOfView) passes.push_back(pass.InWords());
  }
  return Join(passes);
}

std::string InWords(const OutputSpec& spec) {
  return fmt::format("{} x {}, {} bits, {}{}", spec.display.width, spec.display.height, BitsPerSample(spec.type),
                     spec.color_space.name, spec.alpha == AlphaStorage::kNone ? "" : ", with alpha");
}

}  // namespace

std::vector<std::string> PlanLines(std::span<const FrameOutput> outputs, std::span<const FrameReport* const> reports) {
  std::vector<std::string> lines;
  for (size_t i = 0; i < outputs.size(); ++i) {
    const FrameOutput& output = outputs[i];
    const Plan& plan = output.plan;
    const auto sharers = [&](const std::function<bool(const FrameOutput&)>& shares) {
      std::vector<std::string> names;
      for (size_t other = 0; other < outputs.size(); ++other) {
        if (other != i && shares(outputs[other])) names.push_back(reports[other]->output);
      }
      return names.empty() ? "" : "shared with " + Join(names);
    };
    lines.push_back(reports[i]->output);
    lines.push_back(StepLine("files", {reports[i]->input + ", layer " + reports[i]->layer,
                                       sharers([](const FrameOutput&) { return true; })}));
    if (const std::string passes = PassesOf(plan, output.context); !passes.empty())
      lines.push_back(StepLine("passes", {passes}));
    for (size_t n = 0; n < plan.In(Phase::kScene, Phase::kLens).size(); ++n) {
      const Step& step = plan.steps[n];
      if ((step.phase == Phase::kMeasure && !plan.needs.measurements) || !Applies(step, plan.SetupFor(output.context)))
        continue;
      lines.push_back(StepLine(step.title, {ReachOf(step), sharers([&](const FrameOutput& other) {
                                              return SharesStep(output, other, n);
                                            })}));
    }
    const OutputPlan own(plan, output.context, output.sink.spec, output.graded_alpha, output.placement);
    for (const Step* step : own.Steps()) lines.push_back(StepLine(step->title, {ReachOf(*step)}));
    lines.push_back(StepLine("write", {InWords(output.sink.spec)}));
  }
  return lines;
}

}  // namespace hdrgrade
