#pragma once

#include <algorithm>

#include "jobs/update/record.h"

namespace hdrgrade {

// What a job's checks need to know of an output that is not graded again. A movie has its worst frame's.
struct OutputFigures {
  double clipped_fraction = 0;
  bool has_non_finite = false;

  void Include(const OutputFigures& frame) {
    clipped_fraction = std::max(clipped_fraction, frame.clipped_fraction);
    has_non_finite = has_non_finite || frame.has_non_finite;
  }
};

// Starts every output's facts.
Fact ProgramFact();
// End them. `stamp` is the output's own.
Facts ResultFacts(const std::string& stamp, const OutputFigures& figures);

// Compares one output's record with the facts that it would be made from now, as they become known.
class RecordCheck {
 public:
  // It reads the record, and compares the program and the output's own stamp.
  explicit RecordCheck(std::string output);

  // Files and settings go on from the last that were given, and so do applied values.
  void Compare(const Facts& facts);
  // There are no more files and settings, or no more applied values.
  void EndSources() { End(sources_); }
  void EndApplied() { End(applied_); }
  void MarkStale(std::string why);

  bool is_stale() const { return !why_stale_.empty(); }
  const std::string& why_stale() const { return why_stale_; }
  const OutputFigures& figures() const { return figures_; }

 private:
  struct Queue {
    Facts facts;
    size_t next = 0;
  };

  void End(Queue& queue);
  void Explain(const Fact& own, const Queue& queue);
  std::string Shown(const Fact& fact) const;

  std::string output_;
  Queue sources_;
  Queue applied_;
  OutputFigures figures_;
  std::string why_stale_;
};

}  // namespace hdrgrade
