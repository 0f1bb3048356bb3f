#pragma once

#include <map>

#include "jobs/grade/grade.h"

namespace hdrgrade {

// Reads the presets for the frames that have these look files, and gives each output's settings. Throws a usage error.
using SettingsFor = std::function<std::vector<Settings>(const LookFiles&)>;

// Loads the files of a show's looks. A LUT that many of them have is read once.
class LookLoader {
 public:
  explicit LookLoader(int64_t max_pixels) : max_pixels_(max_pixels) {}
  // Throws a usage error, which names the last of the look files.
  Graders Load(const std::vector<Settings>& outputs, const LookFiles& files);

 private:
  static constexpr uint64_t kMostLutBytes = uint64_t{64} << 20;

  int64_t max_pixels_;
  Cache luts_{kMostLutBytes};
};

// The looks of one run. Each one's presets are read once, but only the last one's files are kept in memory.
class Looks {
 public:
  Looks(SettingsFor settings_for, int64_t max_pixels) : settings_for_(std::move(settings_for)), loader_(max_pixels) {}
  // As GradersFor.
  Graders For(const LookFiles& files);

 private:
  SettingsFor settings_for_;
  LookLoader loader_;
  std::map<LookFiles, std::vector<Settings>> settings_;
  LookFiles last_files_;
  Graders last_;
};

}  // namespace hdrgrade
