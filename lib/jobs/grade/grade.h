#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jobs/grader_core.h"
#include "jobs/report.h"

namespace hdrgrade {

// One for each of a job's outputs.
using Graders = std::vector<std::shared_ptr<const GraderCore>>;
// Gives the graders for the frames that have these look files, or throws a usage error. A job may ask more than once.
using GradersFor = std::function<Graders(const LookFiles&)>;

// Does `work` for a look, and puts the last of its look files, if it has any, before the message of an error.
void BlamingLookFile(const LookFiles& files, const std::function<void()>& work);

// For a job without look files. They must outlive it.
GradersFor TheseGraders(const std::vector<const GraderCore*>& graders);

// What sets a run apart if it is one of the rounds in which --watch brings its outputs up to date. Calls come one at a
// time.
class WatchRound {
 public:
  virtual ~WatchRound() = default;
  // Only the last round writes the movies, the report and the depfile, and reports the frames that are missing.
  virtual bool is_last() const = 0;
  // Comes once the job has been checked, and before any frame is touched.
  virtual void Begin(const InputList& inputs) = 0;
  // For a frame's files, its own first. If one may still be growing, the frame is left for a later round.
  virtual bool AreSettled(const std::vector<std::string>& paths) = 0;
  // Whether an earlier round has read all of the frame, as it is now.
  virtual bool WasRead(const std::string& path) = 0;
  // Is told of each frame that is asked for, but is not there or cannot be read.
  virtual void WaitFor(const Item& item) = 0;
  // Sees each output's report, and may put an earlier round's in the place of one that is skipped.
  virtual void Amend(FrameReport& report) = 0;
};

struct GradeJob {
  struct Output {
    std::string path;
    std::string format = {};
  };

  InputSelection selection;
  std::vector<Output> outputs;  // At least one. Each gets the bytes that it would get alone.
  GradersFor graders;
  std::vector<std::string> tracks = {};
  std::string report = {};
  std::string depfile = {};
  std::optional<double> max_clipped_percent = std::nullopt;
  std::string view = {};  // One of Look::ViewNames, or empty for the grade.
  bool skip_existing = false;
  bool update = false;
  bool meter_only = false;  // With `update`: the frames are measured for the records, and nothing else is written.
  bool dry_run = false;
  int encoder_threads = 0;  // For movies. With 0, ffmpeg chooses.
  WatchRound* round = nullptr;
  bool is_sheet = false;  // Every output has the same path, and their pictures are cells of that one.

  bool is_early_round() const { return round != nullptr && !round->is_last(); }
};

// The job's frames, without its own earlier outputs.
InputList ListInputsOf(const GradeJob& job);

// Returns the worst exit code among the frames. A fault in the job itself is thrown before any frame is touched.
int RunGradeJob(const GradeJob& job, const Observer& observer);

}  // namespace hdrgrade
