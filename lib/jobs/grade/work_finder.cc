#include "jobs/grade/work_finder.h"

namespace hdrgrade {
namespace {

// Finds one output's stale files. A reel may go on from one look group to the next.
class StaleFinder {
 public:
  StaleFinder(const GradeJob& job, const InputList& inputs) : job_(job), inputs_(inputs) {}

  // The groups come in order, each with its selected items.
  void Check(GroupOutput& output, const std::vector<size_t>& items, const Observer& observer) {
    std::vector<size_t> undecided;
    for (const size_t item : items) {
      if (CompareSources(output, item)) undecided.push_back(item);
    }
    std::erase_if(undecided, [&](size_t item) { return Find(output, item) == nullptr; });
    output.Meter(output.plan().NeededFor(undecided), observer);
    for (const size_t item : undecided) CompareApplied(output, item);
  }

 private:
  // A file that is up to date as far as is known.
  struct Candidate {
    JobOutput::File file;
    RecordCheck check;
    Facts told = {};
  };

  Candidate* Find(const GroupOutput& output, size_t item) {
    const auto file = output.output().FileOf(item);
    const auto found = file ? candidates_.find(file->first) : candidates_.end();
    return found != candidates_.end() ? &found->second : nullptr;
  }

  // Returns false if the file is stale, and then it is a candidate no longer.
  bool Survives(const GroupOutput& output, Candidate& candidate) {
    if (!candidate.check.is_stale()) return true;
    const JobOutput::File file = candidate.file;
    output.output().SetWork(file, Work::kWrite, candidate.check.why_stale());
    candidates_.erase(file.first);
    return false;
  }

  bool CompareSources(GroupOutput& output, size_t item) {
    constexpr const char* kUnknowable = "it is made from a pipe, or from a file that cannot be read";
    const auto file = output.output().FileOf(item);
    if (file && file->first == item)
      candidates_.emplace(item, Candidate{*file, RecordCheck(output.output().names().PathFor(inputs_.items[item]))});
    Candidate* candidate = Find(output, item);
    if (candidate == nullptr || !Survives(output, *candidate)) return false;

    RecordCheck& check = candidate->check;
    const auto compare = [&](const std::optional<Facts>& facts) {
      if (!facts) check.MarkStale(kUnknowable);
      check.Compare(facts.value_or(Facts()));
    };
    const MoviePlan* movie = output.output().MovieOf(item);
    if (movie != nullptr && item == candidate->file.first) compare(output.SourcesOf(*movie));
    std::optional<FrameFacts> facts = output.SourcesOf(item);
    compare(facts ? std::optional(std::move(*facts).InOrder(candidate->told)) : std::nullopt);
    if (check.figures().has_non_finite && output.grader().fails_on_non_finite())
      check.MarkStale("it is made from NaN or infinity, and input.non_finite is fail");
    if (item == candidate->file.last) {
      check.EndSources();
      candidate->told = {};
    }
    return Survives(output, *candidate);
  }

  void CompareApplied(GroupOutput& output, size_t item) {
    Candidate* candidate = Find(output, item);
    if (candidate == nullptr) return;
    const JobOutput::File file = candidate->file;
    candidate->check.Compare(output.AppliedTo(item));
    if (item == file.last) candidate->check.EndApplied();
    if (!Survives(output, *candidate) || item != file.last) return;
    // Grading it again gives the error of a whole run.
    const bool fails = job_.max_clipped_percent && !job_.dry_run &&
                       100 * candidate->check.figures().clipped_fraction > *job_.max_clipped_percent;
    output.output().SetWork(file, fails ? Work::kCheck : Work::kSkip);
    candidates_.erase(file.first);
  }

  const GradeJob& job_;
  const InputList& inputs_;
  std::map<size_t, Candidate> candidates_;  // By the file's first item.
};

// An output appears whole or not at all, so one that is there and not empty is done.
void SkipExisting(const GradeJob& job, const InputList& inputs, const GroupOutput& own,
                  const std::vector<size_t>& items) {
  JobOutput& output = own.output();
  const bool has_checks = !job.dry_run && (job.max_clipped_percent || own.grader().fails_on_non_finite());
  for (const size_t item : items) {
    const auto file = output.FileOf(item);
    if (!file || (item != file->first && !has_checks)) continue;
    if (FileStamp::Of(output.names().PathFor(inputs.items[item])).size > 0)
      output.SetWork(*file, has_checks ? Work::kCheck : Work::kSkip);
  }
}

}  // namespace

void FindWork(CheckedJob& checked, const Observer& observer, const std::function<void(GroupOutput&)>& on_metered) {
  const GradeJob& job = checked.job();
  if (!job.skip_existing && !job.update) return;
  std::vector finders(job.outputs.size(), StaleFinder(job, checked.list()));
  for (const LookGroup& group : checked.list().groups) {
    const std::vector<size_t> items = checked.SelectedIn(group);
    if (items.empty()) continue;
    GroupOutputs& outputs = *checked.OutputsAt(group.begin);
    for (size_t i = 0; i < outputs.size(); ++i) {
      if (job.skip_existing) {
        SkipExisting(job, checked.list(), outputs[i], items);
      } else {
        finders[i].Check(outputs[i], items, observer);
        on_metered(outputs[i]);
      }
    }
  }
}

}  // namespace hdrgrade
