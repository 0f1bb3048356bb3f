#include "jobs/grade/grade.h"

#include <algorithm>

#include "base/stopwatch.h"
#include "jobs/grade/job_output.h"
#include "preset/idle_keys.h"

namespace hdrgrade {
namespace {

// One run of a grade job. Frames go through four steps: open, expose, grade and deliver. The second and the last take
// them in order, and the others side by side.
class GradeRun {
 public:
  GradeRun(const GradeJob& job, const Observer& observer)
      : job_(job), observer_(observer), list_(ListInputs(job.selection)) {
    observer_.lost = [this, &observer](const std::string& output, const std::string& error) {
      exit_code_ = Int(Error::Kind::kFile);
      if (report_) report_->MarkLost(output, error);
      observer.lost(output, error);
    };
    if (job.outputs.size() > 1) cache_ = std::make_shared<Cache>();
    for (const GradeJob::Output& wanted : job.outputs) outputs_.emplace_back(job, wanted, list_, observer_, cache_);
    for (size_t i = 0; i < list_.items.size(); ++i) {
      if (list_.items[i].selected) selected_.push_back(i);
    }
    for (const std::string& track : job.tracks) LoadTrack(track);
    CheckPaths();
    if (job.dry_run && job.report == "-")
      FailUsage("--dry-run lists the frames on standard output, so --report cannot go there");

    for (const std::string& warning : list_.warnings) observer.warning(warning);
    std::vector<Settings> in_use;
    for (const JobOutput& output : outputs_) {
      WarnOnce(output.Warnings());
      in_use.push_back(output.SettingsInUse());
    }
    WarnOnce(IdleKeyWarnings(in_use));
  }

  int Run() {
    if (!job_.report.empty() && !job_.dry_run) report_.emplace(job_.report, false);
    std::vector<size_t> graded;
    std::vector<OutputLoad> loads;
    Needs needs;
    for (JobOutput& output : outputs_) {
      std::vector<size_t> own = output.ChooseItems();
      MeterAhead(output, output.plan().NeededAhead(own));
      if (own.size() > graded.size()) graded = std::move(own);
      loads.push_back(output.Load());
      needs.Add(output.needs());
    }

    slots_ = std::vector<Slot>(
        FramesInFlight(list_.items, graded, needs, std::bind_front(&GradeRun::FilesWith, this), max_pixels(), loads));
    const auto step = [this](bool in_order, void (GradeRun::*work)(size_t, Slot&)) {
      return AssemblyStep{in_order, [this, work](size_t n) {
                            if (!std::ranges::all_of(outputs_, &JobOutput::is_closed))
                              (this->*work)(n, slots_[n % slots_.size()]);
                          }};
    };
    const std::array steps = {step(false, &GradeRun::Open), step(true, &GradeRun::Expose),
                              step(false, &GradeRun::Grade), step(true, &GradeRun::Deliver)};
    RunAssemblyLine(selected_.size(), slots_.size(), steps);
    for (JobOutput& output : outputs_) WarnOnce(output.plan().UnreportedFailures());
    if (report_) report_->Commit();
    return exit_code_;
  }

 private:
  // A frame under way.
  struct Slot {
    std::unique_ptr<OpenFrame> frame;
    std::vector<FrameTask> tasks;  // One for each output.
  };

  int64_t max_pixels() const { return outputs_.front().grader().max_pixels(); }

  std::vector<std::string> FilesWith(const Item& item) const {
    std::vector<std::string> paths;
    for (const JobOutput& output : outputs_)
      std::ranges::copy(output.grader().FilesWith(item), std::back_inserter(paths));
    return paths;
  }

  void WarnOnce(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (warned_.insert(warning).second) observer_.warning(warning);
    }
  }

  // A track serves the outputs that it fits, and must fit one.
  void LoadTrack(const std::string& path) {
    std::vector<Error> refusals;
    for (JobOutput& output : outputs_) {
      try {
        output.plan().LoadTrack(path);
      } catch (const Error& error) {
        refusals.insert(output.grader().needs().measurements ? refusals.begin() : refusals.end(), error);
      }
    }
    if (refusals.size() == outputs_.size()) throw Error(refusals.front());
  }

  void CheckPaths() const {
    InputGuard guard;
    std::vector<const OutputNamer*> names;
    for (const JobOutput& output : outputs_) {
      guard = output.grader().Guard(list_.items, std::move(guard));
      names.push_back(&output.names());
    }
    guard.Add(list_.items);
    for (const std::string& track : job_.tracks) guard.Add(track);
    CheckOutputPaths(names, list_.items, guard, job_.report);
  }

  void MeterAhead(JobOutput& output, const std::vector<size_t>& items) {
    const std::array steps = {
        AssemblyStep{false, [&](size_t n) { output.plan().Reading(items[n]); }},
        AssemblyStep{true, [&](size_t n) { observer_.progress("metering", n + 1, items.size()); }}};
    const Needs needs = output.grader().look().needs(Purpose::kMeasure);
    const auto files_with = std::bind_front(&GraderCore::FilesWith, &output.grader());
    RunAssemblyLine(items.size(), FramesInFlight(list_.items, items, needs, files_with, max_pixels()), steps);
  }

  // Every output opens the frame before any measures it, so that the frame knows what they share.
  void Open(size_t n, Slot& slot) {
    const size_t item = selected_[n];
    std::vector<ReadOptions> wanted;
    for (const JobOutput& output : outputs_) {
      if (slot.tasks.emplace_back(output.Start(item)).is_wanted) wanted.push_back(slot.tasks.back().read_options);
    }
    slot.frame =
        std::make_unique<OpenFrame>(item, list_.items[item].path, std::move(wanted), cache_, observer_.step_progress);
    for (size_t i = 0; i < outputs_.size(); ++i) outputs_[i].Open(slot.tasks[i], *slot.frame);
    for (size_t i = 0; i < outputs_.size() && !job_.dry_run; ++i) outputs_[i].Measure(slot.tasks[i], *slot.frame);
  }

  void Expose(size_t /*n*/, Slot& slot) {
    for (size_t i = 0; i < outputs_.size() && !job_.dry_run; ++i) outputs_[i].Expose(slot.tasks[i]);
  }

  void Grade(size_t /*n*/, Slot& slot) {
    for (OpenFrame::Layer& layer : slot.frame->layers()) GradeLayer(layer, slot.tasks);
    slot.frame.reset();
  }

  void GradeLayer(OpenFrame::Layer& layer, std::vector<FrameTask>& tasks) {
    std::vector<size_t> begun;
    std::vector<FrameOutput> outputs;
    for (size_t i = 0; i < tasks.size(); ++i) {
      auto output = tasks[i].layer == &layer ? outputs_[i].Begin(tasks[i]) : std::nullopt;
      if (!output) continue;
      begun.push_back(i);
      outputs.push_back(std::move(*output));
    }
    const Stopwatch watch;
    const std::vector<GradeResult> results = GradeFrame(layer.frame, outputs);
    const double seconds = watch.Seconds();
    for (size_t k = 0; k < begun.size(); ++k) {
      tasks[begun[k]].report.seconds += seconds / Double(begun.size());
      outputs_[begun[k]].Complete(tasks[begun[k]], results[k]);
    }
  }

  void Deliver(size_t n, Slot& slot) {
    std::vector<FrameReport> reports;
    for (size_t i = 0; i < outputs_.size(); ++i) {
      outputs_[i].Deliver(slot.tasks[i]);
      reports.push_back(std::move(slot.tasks[i].report));
    }
    slot.tasks.clear();
    const FrameReport report = FrameReport::OfOutputs(std::move(reports));
    exit_code_ = std::max(exit_code_, report.exit_code);
    if (report_) report_->Add(report);
    observer_.frame(report);
    observer_.progress("grading", n + 1, selected_.size());
  }

  const GradeJob& job_;
  Observer observer_;
  InputList list_;
  std::shared_ptr<Cache> cache_;  // For what several outputs share.
  std::deque<JobOutput> outputs_;
  std::vector<size_t> selected_;
  std::vector<Slot> slots_;
  std::optional<ReportWriter> report_;
  std::set<std::string> warned_;
  int exit_code_ = 0;
};

}  // namespace

int RunGradeJob(const GradeJob& job, const Observer& observer) { return GradeRun(job, observer).Run(); }

}  // namespace hdrgrade
