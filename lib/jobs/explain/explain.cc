#include "jobs/explain/explain.h"

#include "jobs/explain/plan_lines.h"
#include "jobs/grade/checked_job.h"

namespace hdrgrade {
namespace {

// The first picture that is selected, or else the first fault.
std::optional<size_t> ItemToExplain(const std::vector<Item>& items) {
  auto item = std::ranges::find_if(items, [](const Item& each) { return each.selected && each.is_picture(); });
  if (item == items.end()) item = std::ranges::find_if(items, &Item::selected);
  return item != items.end() ? std::optional(Size(item - items.begin())) : std::nullopt;
}

}  // namespace

int ExplainGradeJob(GradeJob job, const Observer& observer, const std::function<void(const std::string&)>& print) {
  job.dry_run = false;
  CheckedJob checked(job, observer);
  std::set<std::string> told;
  for (const std::string& warning : checked.warnings()) {
    if (told.insert(warning).second) observer.warning(warning);
  }
  const InputList& list = checked.list();
  const std::optional<size_t> item = ItemToExplain(list.items);
  if (!item) return 0;

  GroupOutputs& outputs = *checked.OutputsAt(*item);
  std::deque<FrameTask> tasks;
  std::vector<ReadOptions> wanted;
  for (GroupOutput& output : outputs) {
    tasks.push_back(output.Start(*item, Work::kCheck));
    wanted.push_back(tasks.back().read_options);
  }
  OpenFrame frame(*item, list.items[*item].path, wanted, nullptr);
  for (size_t i = 0; i < tasks.size(); ++i) {
    outputs[i].Open(tasks[i], frame);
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
