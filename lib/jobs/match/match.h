// Writes a preset with which one picture looks like another.
#pragma once

#include <string>

#include "jobs/report.h"
#include "preset/settings.h"

namespace hdrgrade {

struct MatchJob {
  std::string input;
  std::string reference;
  std::string output;
  int64_t max_pixels = kDefaultMaxPixels;
};

struct MatchResult {
  bool by_pixels = false;              // Else by distribution.
  bool reference_is_finished = false;  // Else it is another shot, and was graded with the settings.
  // The mean difference in 8-bit sRGB codes: between pixels, or between the channels' quantiles.
  double before = 0;
  double after = 0;
  std::vector<std::string> warnings;  // Each starts with its file.
};

// The preset is the settings with one more correction. Throws a file error if either picture is black or flat.
MatchResult RunMatchJob(Settings settings, const MatchJob& job);

}  // namespace hdrgrade
