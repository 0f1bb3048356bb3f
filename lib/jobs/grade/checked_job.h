#pragma once

#include "jobs/grade/depfile.h"
#include "jobs/grade/group_output.h"

namespace hdrgrade {

// A look group's outputs, in the job's order.
using GroupOutputs = std::deque<GroupOutput>;

// A grade job whose frames are listed, and whose looks, movies and paths have all been checked. No pixel has been read.
// A show may have thousands of looks, so it keeps only the last that was asked for.
class CheckedJob {
 public:
  // Throws a usage error for a fault in the job. Both must outlive it.
  CheckedJob(const GradeJob& job, const Observer& observer) : CheckedJob(job, ListInputsOf(job), observer) {}
  CheckedJob(const GradeJob& job, InputList list, const Observer& observer);

  const GradeJob& job() const { return job_; }
  const InputList& list() const { return list_; }
  std::deque<JobOutput>& outputs() { return outputs_; }
  const std::shared_ptr<Cache>& cache() const { return context_.cache; }
  RecordKeeper& records() { return records_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  const Depfile& depfile() const { return depfile_; }

  // Those of the group that has this item.
  std::shared_ptr<GroupOutputs> OutputsAt(size_t item);
  std::vector<size_t> SelectedIn(const ItemRange& range) const;

 private:
  void LoadTracks(GroupOutputs& outputs);
  void HoldBackUnsettled(const LookGroup& group, const GroupOutputs& outputs);
  void AddDependencies(const LookGroup& group, GroupOutput& output);

  const GradeJob& job_;
  InputList list_;
  std::deque<JobOutput> outputs_;
  RecordKeeper records_;
  const JobContext context_;
  std::vector<std::string> warnings_;
  Depfile depfile_;
  // For each track: whether it fits an output, and else why not.
  std::vector<bool> track_fits_;
  std::vector<std::deque<Error>> track_refusals_;
  const LookGroup* last_group_ = nullptr;
  std::shared_ptr<GroupOutputs> last_outputs_;
};

}  // namespace hdrgrade
