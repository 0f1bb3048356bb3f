#pragma once

#include <set>

#include "jobs/grade/destination.h"
#include "jobs/grade/grade.h"
#include "jobs/grade/movie_plans.h"
#include "jobs/update/record_check.h"

namespace hdrgrade {

// What a run does with one frame for one output.
enum class Work : uint8_t {
  kWrite,
  kCheck,  // It is graded, but not written. A resumed run must fail where a whole one does.
  kRead,   // It is only decoded and measured, for a movie that is written later.
  kSkip,
};

// One of a grade's outputs, in all that does not depend on a look: its names, its destination, and what is left to do.
// The job owns it for its whole run.
class JobOutput {
 public:
  // The frames that go into one picture or movie lie from the first of these to the last.
  struct File {
    size_t first;
    size_t last;
  };

  // Throws a usage error for what cannot work. All that it is given must outlive it.
  JobOutput(const GradeJob& job, const GradeJob::Output& output, const InputList& inputs, const Observer& observer);
  JobOutput(const JobOutput&) = delete;
  JobOutput& operator=(const JobOutput&) = delete;

  const OutputNamer& names() const { return names_; }
  Destination& destination() const { return *destination_; }
  bool is_closed() const { return destination_->is_closed(); }
  // Null unless it makes movies.
  MoviePlans* movies() { return movies_ ? &*movies_ : nullptr; }
  // Null unless the item goes into one.
  const MoviePlan* MovieOf(size_t item) const;
  // Not set for an item of which no earlier run can have made anything.
  std::optional<File> FileOf(size_t item) const;

  // It is kWrite unless it is set, and holds for all of a file's frames.
  Work WorkFor(size_t item) const;
  void SetWork(const File& file, Work work, const std::string& why = {});
  // Why --update writes the item's file; else empty.
  std::string WhyStale(size_t item) const;

  // Whether the warning is given for the first time.
  bool IsNews(const std::string& warning) { return warned_.insert(warning).second; }

  // What a movie is being made from, while its frames are delivered.
  struct MovieRecord {
    std::optional<Facts> facts;  // Not set once a frame has none.
    Facts told = {};
    OutputFigures figures = {};
  };
  std::map<size_t, MovieRecord>& movie_records() { return movie_records_; }  // By the movie's first item.

 private:
  const InputList& inputs_;
  const OutputNamer names_;
  std::optional<MoviePlans> movies_;
  std::unique_ptr<Destination> destination_;
  std::vector<Work> work_;  // By a file's first item, as is the next.
  std::map<size_t, std::string> why_stale_;
  std::map<size_t, MovieRecord> movie_records_;
  std::set<std::string> warned_;
};

}  // namespace hdrgrade
