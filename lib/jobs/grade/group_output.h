#pragma once

#include "jobs/grade/continuity.h"
#include "jobs/grade/job_output.h"
#include "jobs/grade/open_frame.h"
#include "jobs/update/recipe.h"
#include "sequence/budget.h"
#include "sequence/labels.h"

namespace hdrgrade {

// One frame on its way to one output. It lives in the frame's slot from the first step to the last.
struct FrameTask {
  FrameReport report;
  size_t item = 0;
  Work work = Work::kWrite;
  bool is_wanted = false;  // It is not skipped, and had not failed before it was opened.
  OpenFrame::Layer* layer = nullptr;
  FrameContext context;
  std::optional<Look> look;  // With its keyed values, and once it is open its own files.
  ReadOptions read_options;
  bool has_alpha = false;
  std::unique_ptr<StripSink> null_sink;  // For one that is only checked or explained.
  Destination::PendingPicture pending;
  std::vector<std::string> job_warnings;  // Only the first frame that has one reports it.
  std::optional<FrameFacts> facts;        // For its record, if it is to have one.
};

// What the outputs of a job have in common.
struct JobContext {
  const GradeJob& job;
  const InputList& inputs;
  std::deque<JobOutput>& outputs;
  RecordKeeper& records;
  std::shared_ptr<Cache> cache;  // Null if there is one output.
};

// One of a grade's outputs under the look of one group of frames, and its part in each step of a frame. The job makes
// one whenever it turns to that group. A failure goes into the task's report.
class GroupOutput {
 public:
  // Throws a usage error for what cannot work. All that it refers to must outlive it.
  GroupOutput(const JobContext& context, JobOutput& output, const ItemRange& group,
              std::shared_ptr<const GraderCore> grader);
  GroupOutput(const GroupOutput&) = delete;
  GroupOutput& operator=(const GroupOutput&) = delete;

  JobOutput& output() const { return output_; }
  const GraderCore& grader() const { return *grader_; }
  const OutputChooser& chooser() const { return chooser_; }
  ExposurePlan& plan() { return plan_; }
  // Of the look in all frames, and of the view.
  const Needs& needs() const { return needs_; }
  // As they are used here, for telling which keys have an effect.
  Settings SettingsInUse() const;
  std::vector<std::string> Warnings() const;
  OutputLoad Load() const;
  // Whether a frame's header has a say in the other frames' labels.
  bool has_labels() const { return labeller_ != nullptr; }
  // The frame's own file first.
  std::vector<std::string> AllFilesOf(size_t item) const;

  // Takes the readings of these items side by side, unless they are known.
  void Meter(std::vector<size_t> items, const Observer& observer);

  // These three are for --update. The first reads no frame, and the second none that has been metered.
  std::optional<FrameFacts> SourcesOf(size_t index);
  Facts AppliedTo(size_t item);
  std::optional<Facts> SourcesOf(const MoviePlan& movie) const;

  // The steps, of which Expose and Deliver take frames in order.
  FrameTask Start(size_t item, Work work);
  void Open(FrameTask& task, OpenFrame& frame);
  void Measure(FrameTask& task, OpenFrame& frame);
  void Expose(FrameTask& task);
  // Nothing, if the task has failed or is not to be graded.
  std::optional<FrameOutput> Begin(FrameTask& task);
  void Complete(FrameTask& task, const GradeResult& result);
  void Deliver(FrameTask& task);

  // In place of Expose, for a frame that is taken out of its turn. It is given its labels too.
  void ExposeAlone(FrameTask& task);

 private:
  bool keeps_layers() const {
    return chooser_.output.layers == OutputSettings::Layers::kKeep && names_.format().holds_layers && job_.view.empty();
  }
  const Look& LookOf(const FrameTask& task) const { return task.look ? *task.look : look_; }
  FrameLabels LabelsOf(const FrameTask& task) const;
  void CheckContinuity(FrameTask& task);
  void AddToMovieRecord(FrameTask& task, const MoviePlan& movie);
  OutputFile::BeforeNaming Recorder(const std::string& path, Facts facts, const OutputFigures& figures) const;

  const JobContext context_;
  const GradeJob& job_;
  const InputList& inputs_;
  JobOutput& output_;
  const OutputNamer& names_;
  const ItemRange group_;
  const std::shared_ptr<const GraderCore> grader_;
  const Look look_;
  const Needs needs_;
  const OutputEncoding encoding_;
  const OutputChooser chooser_;
  const std::span<const Segment> segments_;
  std::unique_ptr<const Labeller> labeller_;  // Only for burn-ins and slates.
  Continuity continuity_;
  ExposurePlan plan_;
  std::unique_ptr<Recipe> recipe_;  // Only with --update.
};

}  // namespace hdrgrade
