#pragma once

#include <set>

#include "jobs/grade/continuity.h"
#include "jobs/grade/destination.h"
#include "jobs/grade/grade.h"
#include "jobs/grade/open_frame.h"
#include "jobs/output_choice.h"
#include "sequence/budget.h"

namespace hdrgrade {

// One frame on its way to one output. It lives in the frame's slot from the first step to the last.
struct FrameTask {
  FrameReport report;
  size_t item = 0;
  bool is_wanted = false;  // It is not skipped, and had not failed before it was opened.
  OpenFrame::Layer* layer = nullptr;
  FrameContext context;
  std::optional<Look> look;  // With its keyed values, and once it is open its own files.
  ReadOptions read_options;
  bool has_alpha = false;
  bool is_written = true;  // If not, it is only checked or explained, and goes to `null_sink`.
  std::unique_ptr<StripSink> null_sink;
  Destination::PendingPicture pending;
  std::vector<std::string> job_warnings;  // Only the first frame that has one reports it.
};

// One of a grade's outputs, and its part in each step of a frame. The job owns it for its whole run.
// A failure goes into the task's report.
class JobOutput {
 public:
  // Throws a usage error for what cannot work. All that it is given must outlive it.
  JobOutput(const GradeJob& job, const GradeJob::Output& output, const InputList& inputs, const Observer& observer,
            const std::shared_ptr<Cache>& cache);

  const GraderCore& grader() const { return grader_; }
  const OutputNamer& names() const { return names_; }
  ExposurePlan& plan() { return plan_; }
  bool is_closed() const { return destination_->is_closed(); }
  // Of the look in all frames, and of the view.
  Needs needs() const;
  // As they are used here, for telling which keys have an effect.
  Settings SettingsInUse() const;
  std::vector<std::string> Warnings() const;
  OutputLoad Load() const;

  // Looks for what is done already, and returns the items that are left to grade.
  std::vector<size_t> ChooseItems();

  // The steps, of which Expose and Deliver take frames in order.
  FrameTask Start(size_t item) const;
  void Open(FrameTask& task, OpenFrame& frame);
  void Measure(FrameTask& task, OpenFrame& frame);
  void Expose(FrameTask& task);
  // Nothing, if the task has failed or is skipped.
  std::optional<FrameOutput> Begin(FrameTask& task);
  void Complete(FrameTask& task, const GradeResult& result);
  void Deliver(FrameTask& task);

 private:
  // A resumed run must fail where a whole one does. So with a check, the frames that it skips are graded and not
  // written.
  bool has_checks() const { return !job_.dry_run && (job_.max_clipped_percent || grader_.fails_on_non_finite()); }
  bool keeps_layers() const {
    return chooser_.output.layers == OutputSettings::Layers::kKeep && names_.format().holds_layers && job_.view.empty();
  }
  const Look& LookOf(const FrameTask& task) const { return task.look ? *task.look : look_; }
  FrameLabels LabelsOf(const FrameTask& task) const;
  void CheckContinuity(FrameTask& task);

  const GradeJob& job_;
  const GraderCore& grader_;
  const InputList& inputs_;
  const Look look_;
  const OutputNamer names_;
  const OutputEncoding encoding_;
  const OutputChooser chooser_;
  const std::vector<Segment> segments_;  // Only for sequences, movies and burn-ins.
  std::vector<double> rates_;            // Of each segment, for burn-ins.
  Continuity continuity_;
  ExposurePlan plan_;
  std::unique_ptr<Destination> destination_;
  std::vector<bool> is_done_;
  std::set<std::string> warned_;
};

}  // namespace hdrgrade
