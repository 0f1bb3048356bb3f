#pragma once

#include <functional>
#include <string>
#include <vector>

#include "preset/builder.h"
#include "sequence/inputs.h"

namespace hdrgrade {

struct TuneJob {
  InputSelection selection;
  std::string output;  // The preset.
  std::vector<std::string> presets;
  // Lays the command line's other flags over the presets.
  std::function<Settings(const SettingsBuilder&)> with_flags;
  int port;  // 0 is any that is free.
  int64_t max_pixels;
  // Is given the page's address, once the first picture has been made and the server listens.
  std::function<void(const std::string& address)> on_ready;
  std::function<void()> on_save;  // From any thread.
};

// Serves the page until the process ends. Throws if the job cannot start, or if the server fails.
[[noreturn]] void RunTuneJob(const TuneJob& job);

}  // namespace hdrgrade
