#pragma once

#include <string>
#include <vector>

#include "jobs/report.h"
#include "preset/settings.h"

namespace hdrgrade {

struct MeterJob {
  InputSelection selection;
  std::string output_track = {};
  std::vector<std::string> tracks = {};
  std::string report = {};
  int64_t max_pixels = kDefaultMaxPixels;
  MeasurementSet extra = {};  // Taken with the highlight level in each frame that is read.
};

// Meters the selected frames and no others, so a part of a sequence is reported without its adapted exposure.
// Returns the worst exit code among the frames.
int RunMeterJob(const Settings& settings, const MeterJob& job, const Observer& observer);

}  // namespace hdrgrade
