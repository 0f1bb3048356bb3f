#include "jobs/explain/explain.h"

#include "jobs/explain/plan_lines.h"
#include "jobs/grade/job_output.h"

namespace hdrgrade {
namespace {

// A dry run gives the job's usage errors and warnings.
void CheckJob(GradeJob job, const Observer& observer) {
  job.dry_run = true;
  if (job.report == "-") job.report.clear();
  Observer warnings_alone;
  warnings_alone.warning = observer.warning;
  RunGradeJob(job, warnings_alone);
}

// The first picture that is selected, or else the first fault.
std::optional<size_t> ItemToExplain(const std::vector<Item>& items) {
  auto item = std::ranges::find_if(items, [](const Item& each) { return each.selected && each.is_picture(); });
  if (item == items.end()) item = std::ranges::find_if(items, &Item::selected);
  return item != items.end() ? std::optional(Size(item - items.begin())) : std::nullopt;
}

}  // namespace

int ExplainGradeJob(GradeJob job, const Observer& observer, const std::function<void(const std::string&)>& print) {
  CheckJob(job, observer);
  job.dry_run = false;
  const InputList list = ListInputs(job.selection);
  const std::optional<size_t> item = ItemToExplain(list.items);
  if (!item) return 0;

  const Observer silent;
  std::deque<JobOutput> outputs;
  std::deque<FrameTask> tasks;
  std::vector<ReadOptions> wanted;
  for (const GradeJob::Output& output : job.outputs) {
    tasks.push_back(outputs.emplace_back(job, output, list, silent, nullptr).Start(*item));
    wanted.push_back(tasks.back().read_options);
  }
  OpenFrame frame(*item, list.items[*item].path, wanted, nullptr);
  for (size_t i = 0; i < tasks.size(); ++i) {
    outputs[i].Open(tasks[i], frame);
    tasks[i].is_written = false;
    tasks[i].has_alpha = tasks[i].context.input.has_alpha();
  }
  for (const OpenFrame::Layer& layer : frame.layers()) {
    std::vector<FrameOutput> begun;
    std::vector<const FrameReport*> reports;
    for (size_t i = 0; i < tasks.size(); ++i) {
      auto output = tasks[i].layer == &layer ? outputs[i].Begin(tasks[i]) : std::nullopt;
      if (!output) continue;
      begun.push_back(std::move(*output));
      reports.push_back(&tasks[i].report);
    }
    std::ranges::for_each(PlanLines(begun, reports), print);
  }

  std::vector<FrameReport> reports(tasks.size());
  std::ranges::transform(tasks, reports.begin(), &FrameTask::report);
  const FrameReport report = FrameReport::OfOutputs(std::move(reports));
  observer.frame(report);
  return report.exit_code;
}

}  // namespace hdrgrade
