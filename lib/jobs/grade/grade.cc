#include "jobs/grade/grade.h"

#include <algorithm>

#include "base/stopwatch.h"
#include "jobs/grade/slate_maker.h"
#include "jobs/grade/work_finder.h"

namespace hdrgrade {
namespace {

// One run of a grade job, a look group at a time. Frames go through four steps: open, expose, grade and deliver. The
// second and the last take them in order, and the others side by side.
class GradeRun {
 public:
  GradeRun(const GradeJob& job, const Observer& observer)
      : job_(job), observer_(observer), checked_(job, observer_), items_(checked_.list().items) {
    observer_.lost = [this, &observer](const std::string& output, const std::string& error) {
      exit_code_ = Int(Error::Kind::kFile);
      if (report_) report_->MarkLost(output, error);
      observer.lost(output, error);
    };
  }

  int Run() {
    if (job_.round != nullptr) job_.round->Begin(checked_.list());
    WarnOnce(checked_.warnings());
    if (job_.meter_only && !job_.dry_run) return MeterOnly();
    const bool writes_side_files = !job_.dry_run && !job_.is_early_round();
    if (!job_.report.empty() && writes_side_files) report_.emplace(job_.report, false);
    FindWork(checked_, observer_, [this](GroupOutput& output) { NoteUnmetered(output); });

    const std::vector<size_t> selected = checked_.SelectedIn({0, items_.size()});
    frames_in_all_ = selected.size();
    for (JobOutput& output : checked_.outputs()) output.destination().Expect(ToGrade(output, selected));
    for (const LookGroup& group : checked_.list().groups) RunGroup(checked_.SelectedIn(group));

    WarnOnce(checked_.records().Warnings());
    if (report_) report_->Commit();
    if (!job_.depfile.empty() && writes_side_files) WriteWholeFile(job_.depfile, checked_.depfile().Format());
    return exit_code_;
  }

 private:
  // A frame under way.
  struct Slot {
    std::unique_ptr<OpenFrame> frame;
    std::vector<FrameTask> tasks;  // One for each output.
  };

  void WarnOnce(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (warned_.insert(warning).second) observer_.warning(warning);
    }
  }

  // A frame that cannot be read fails the run that grades it.
  int MeterOnly() {
    for (const LookGroup& group : checked_.list().groups) {
      const std::vector<size_t> selected = checked_.SelectedIn(group);
      if (selected.empty()) continue;
      for (GroupOutput& output : *checked_.OutputsAt(group.begin)) {
        output.Meter(selected, observer_);
        WarnOnce(output.plan().UnreportedFailures());
      }
    }
    WarnOnce(checked_.records().Warnings());
    return 0;
  }

  void NoteUnmetered(GroupOutput& output) const {
    if (job_.round == nullptr) return;
    for (const size_t item : output.plan().FailedItems()) {
      if (items_[item].asked) job_.round->WaitFor(items_[item]);
    }
  }

  // Checks and movies wait for the last round. Until then a movie's frames are read once, unless pictures are made of
  // them.
  Work WorkFor(JobOutput& output, size_t item) {
    const Work work = output.WorkFor(item);
    if (!job_.is_early_round()) return work;
    if (work != Work::kWrite) return Work::kSkip;
    if (output.movies() == nullptr) return work;
    const bool makes_pictures = !std::ranges::all_of(checked_.outputs(), &JobOutput::movies);
    return makes_pictures || job_.round->WasRead(items_[item].path) ? Work::kSkip : Work::kRead;
  }

  std::vector<size_t> ToGrade(JobOutput& output, std::vector<size_t> items) {
    std::erase_if(items, [&](size_t item) { return job_.dry_run || WorkFor(output, item) > Work::kCheck; });
    return items;
  }

  // Null unless the output is about to write a movie that has a slate, and starts with this item.
  const MoviePlan* SlatedMovieAt(JobOutput& output, size_t item) {
    const MoviePlan* movie = output.MovieOf(item);
    if (movie == nullptr || movie->slate.empty() || movie->items.front() != item || job_.dry_run) return nullptr;
    return WorkFor(output, item) == Work::kWrite && !output.destination().FailureOf(item) ? movie : nullptr;
  }

  void RunGroup(const std::vector<size_t>& selected) {
    if (selected.empty()) return;
    group_ = checked_.OutputsAt(selected.front());
    for (GroupOutput& output : *group_)
      output.Meter(output.plan().NeededAhead(ToGrade(output.output(), selected)), observer_);
    slots_ = std::vector<Slot>(SlotsFor(selected));

    // A slate is made just before its movie, so that only one at a time takes memory.
    std::span<const size_t> rest = selected;
    const auto starts_slate = [this](size_t item) {
      return std::ranges::any_of(checked_.outputs(), [&](JobOutput& output) { return SlatedMovieAt(output, item); });
    };
    while (!rest.empty()) {
      for (size_t i = 0; i < group_->size(); ++i) {
        JobOutput& output = checked_.outputs()[i];
        if (const MoviePlan* movie = SlatedMovieAt(output, rest.front()))
          output.destination().SetSlate(rest.front(), MakeSlate(checked_, i, *movie, observer_));
      }
      const size_t count = Size(std::find_if(rest.begin() + 1, rest.end(), starts_slate) - rest.begin());
      RunFrames(rest.first(count));
      rest = rest.subspan(count);
    }
    for (GroupOutput& output : *group_) {
      NoteUnmetered(output);
      if (!job_.is_early_round()) WarnOnce(output.plan().UnreportedFailures());
    }
  }

  size_t SlotsFor(std::vector<size_t> items) {
    std::erase_if(items, [&](size_t item) {
      const auto skips = [&](JobOutput& output) { return WorkFor(output, item) == Work::kSkip; };
      return job_.dry_run || std::ranges::all_of(checked_.outputs(), skips);
    });
    std::vector<OutputLoad> loads;
    Needs needs;
    for (const GroupOutput& output : *group_) {
      loads.push_back(output.Load());
      needs.Add(output.needs());
    }
    const auto files_with = [this](const Item& item) {
      std::vector<std::string> paths;
      for (const GroupOutput& output : *group_)
        std::ranges::copy(output.grader().FilesWith(item), std::back_inserter(paths));
      return paths;
    };
    return FramesInFlight(items_, items, needs, files_with, group_->front().grader().max_pixels(), loads);
  }

  void RunFrames(std::span<const size_t> items) {
    // A round is asked only from this thread.
    std::vector<Work> work;
    for (const size_t item : items) {
      for (JobOutput& output : checked_.outputs()) work.push_back(WorkFor(output, item));
    }
    const auto step = [this](bool in_order, const std::function<void(size_t, Slot&)>& run) {
      return AssemblyStep{in_order, [this, run](size_t n) {
                            if (!std::ranges::all_of(checked_.outputs(), &JobOutput::is_closed))
                              run(n, slots_[n % slots_.size()]);
                          }};
    };
    const size_t outputs = group_->size();
    const std::array steps = {
        step(false, [&](size_t n, Slot& slot) { Open(items[n], std::span(work).subspan(n * outputs, outputs), slot); }),
        step(true, [&](size_t /*n*/, Slot& slot) { Expose(slot); }),
        step(false, [&](size_t /*n*/, Slot& slot) { Grade(slot); }),
        step(true, [&](size_t /*n*/, Slot& slot) { Deliver(slot); })};
    RunAssemblyLine(items.size(), slots_.size(), steps);
  }

  // Every output opens the frame before any measures it, so that the frame knows what they share.
  void Open(size_t item, std::span<const Work> work, Slot& slot) {
    GroupOutputs& outputs = *group_;
    std::vector<ReadOptions> wanted;
    for (size_t i = 0; i < outputs.size(); ++i) {
      const FrameTask& task = slot.tasks.emplace_back(outputs[i].Start(item, work[i]));
      if (task.is_wanted) wanted.push_back(task.read_options);
    }
    slot.frame = std::make_unique<OpenFrame>(item, items_[item].path, std::move(wanted), checked_.cache(),
                                             observer_.step_progress);
    for (size_t i = 0; i < outputs.size(); ++i) outputs[i].Open(slot.tasks[i], *slot.frame);
    for (size_t i = 0; i < outputs.size() && !job_.dry_run; ++i) outputs[i].Measure(slot.tasks[i], *slot.frame);
  }

  void Expose(Slot& slot) {
    for (size_t i = 0; i < group_->size() && !job_.dry_run; ++i) (*group_)[i].Expose(slot.tasks[i]);
  }

  void Grade(Slot& slot) {
    for (OpenFrame::Layer& layer : slot.frame->layers()) GradeLayer(layer, slot.tasks);
    slot.frame.reset();
  }

  void GradeLayer(OpenFrame::Layer& layer, std::vector<FrameTask>& tasks) {
    std::vector<size_t> begun;
    std::vector<FrameOutput> outputs;
    for (size_t i = 0; i < tasks.size(); ++i) {
      auto output = tasks[i].layer == &layer ? (*group_)[i].Begin(tasks[i]) : std::nullopt;
      if (!output) continue;
      begun.push_back(i);
      outputs.push_back(std::move(*output));
    }
    const Stopwatch watch;
    const std::vector<GradeResult> results = GradeFrame(layer.frame, outputs);
    const double seconds = watch.Seconds();
    for (size_t k = 0; k < begun.size(); ++k) {
      tasks[begun[k]].report.seconds += seconds / Double(begun.size());
      (*group_)[begun[k]].Complete(tasks[begun[k]], results[k]);
    }
  }

  void Deliver(Slot& slot) {
    std::vector<FrameReport> reports;
    for (size_t i = 0; i < group_->size(); ++i) {
      (*group_)[i].Deliver(slot.tasks[i]);
      reports.push_back(std::move(slot.tasks[i].report));
      if (job_.round != nullptr) job_.round->Amend(reports.back());
    }
    slot.tasks.clear();
    const FrameReport report = FrameReport::OfOutputs(std::move(reports));
    exit_code_ = std::max(exit_code_, report.exit_code);
    if (report_) report_->Add(report);
    observer_.frame(report);
    observer_.progress("grading", ++frames_done_, frames_in_all_);
  }

  const GradeJob& job_;
  Observer observer_;
  CheckedJob checked_;
  const std::vector<Item>& items_;
  std::shared_ptr<GroupOutputs> group_;  // The one that is being graded.
  std::vector<Slot> slots_;
  std::optional<ReportWriter> report_;
  std::set<std::string> warned_;
  size_t frames_done_ = 0;
  size_t frames_in_all_ = 0;
  int exit_code_ = 0;
};

}  // namespace

void BlamingLookFile(const LookFiles& files, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (files.empty()) throw;
    throw Error(error.kind(), fmt::format("with {}: {}", files.back(), error.what()));
  }
}

GradersFor TheseGraders(const std::vector<const GraderCore*>& graders) {
  Graders borrowed;
  for (const GraderCore* grader : graders) borrowed.emplace_back(std::shared_ptr<void>(), grader);
  return [borrowed](const LookFiles& /*files*/) { return borrowed; };
}

InputList ListInputsOf(const GradeJob& job) {
  InputSelection selection = job.selection;
  selection.output_folders = [&job](const std::string& dir) {
    std::vector<std::string> folders;
    for (const GradeJob::Output& output : job.outputs) {
      if (auto folder = OutputFolderFor(output.path, dir)) folders.push_back(std::move(*folder));
    }
    return folders;
  };
  if (!job.update) return ListInputs(selection);
  const auto sheet = job.is_sheet ? IdentityOf(job.outputs.front().path, kStandardOutput) : std::nullopt;
  selection.is_earlier_output = [&sheet](const std::string& path, bool is_among_outputs) {
    return (is_among_outputs || (sheet && sheet == IdentityOf(path, kStandardInput))) &&
           FileStamp::Of(RecordPathOf(path)).is_file();
  };
  return ListInputs(selection);
}

int RunGradeJob(const GradeJob& job, const Observer& observer) { return GradeRun(job, observer).Run(); }

}  // namespace hdrgrade
