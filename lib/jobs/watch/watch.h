// --watch: a job that brings its outputs up to date whenever a frame or a preset has changed.
#pragma once

#include "jobs/grade/looks.h"

namespace hdrgrade {

struct WatchJob {
  GradeJob grade;  // Without graders.
  SettingsFor settings_for;
  int64_t max_pixels;
  std::optional<double> idle_seconds;
};

// For what happens before the last round.
struct WatchObserver {
  std::function<void(const std::string&)> note;
  std::function<void(const std::string&)> error;  // The watch goes on.
  std::function<void(const FrameReport&)> frame;  // One that has been graded.
};

// Ends when every frame that is listed is done, or nothing has changed for long enough, and returns the exit code that
// a plain run then has. `observer` is told of frames only in the last round. A fault that the job has from the start is
// thrown.
int RunWatchJob(const WatchJob& job, const Observer& observer, const WatchObserver& early);

}  // namespace hdrgrade
