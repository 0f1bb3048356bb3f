#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jobs/grader_core.h"
#include "jobs/report.h"

namespace hdrgrade {

struct GradeJob {
  struct Output {
    const GraderCore& grader;
    std::string path;
    std::string format = {};
  };

  InputSelection selection;
  std::vector<Output> outputs;  // At least one. Each gets the bytes that it would get alone.
  std::vector<std::string> tracks = {};
  std::string report = {};
  std::optional<double> max_clipped_percent = std::nullopt;
  std::string view = {};  // One of Look::ViewNames, or empty for the grade.
  bool skip_existing = false;
  bool dry_run = false;
  int encoder_threads = 0;  // For movies. With 0, ffmpeg chooses.
};

// Returns the worst exit code among the frames. A fault in the job itself is thrown before any frame is touched.
int RunGradeJob(const GradeJob& job, const Observer& observer);

}  // namespace hdrgrade
