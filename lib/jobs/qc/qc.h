// Looks at frames for what goes wrong on a farm, with no golden.
#pragma once

#include "jobs/checks/reports.h"
#include "jobs/qc/sequence_faults.h"
#include "jobs/report.h"

namespace hdrgrade {

struct QcJob {
  InputSelection selection;
  std::vector<std::string> ignored = {};  // Kinds of finding. Each may be several, with commas between them.
  std::string layer = "auto";
  ReportPaths reports = {};
  int64_t max_pixels = kDefaultMaxPixels;
};

struct QcResult {
  std::vector<QcFrame> frames;  // With one for each that is missing.
  std::string summary;          // "24 frames: hole in 1, flash in 2".
  int exit_code = 0;
};

// It tells the observer of warnings and progress.
QcResult RunQcJob(const QcJob& job, const Observer& observer);
std::string QcJson(const QcResult& result);

}  // namespace hdrgrade
