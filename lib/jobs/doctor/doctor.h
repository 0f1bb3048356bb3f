// What this installation can do, and what would mend each lack.
#pragma once

#include <string>
#include <vector>

namespace hdrgrade {

struct Capability {
  std::string name;         // One word, which scripts may rely on.
  std::string detail;       // What there is, or what is wrong.
  std::string remedy = {};  // What to install. Empty if nothing is lacking.

  bool is_present() const { return remedy.empty(); }
};

// It tries each part as a job would: it loads the modules and the denoiser, opens the font, and starts ffmpeg.
std::vector<Capability> ExamineInstallation();

std::string CapabilitiesJson(const std::vector<Capability>& capabilities);

}  // namespace hdrgrade
