// Unity profiles: whatever is imported must be a valid preset.

#include <cstdlib>

#include "fuzz/targets.h"
#include "hdrgrade/error.h"
#include "preset/builder.h"
#include "preset/unity/import.h"

namespace hdrgrade {

void FuzzUnity(const std::string& input) {
  const unity::Grading grading = input.size() % 2 == 0 ? unity::Grading::kLdr : unity::Grading::kHdr;
  const std::string preset = unity::ImportProfile(input, "fuzz.asset", grading).preset;
  try {
    SettingsBuilder builder;
    builder.AddText(preset, "imported");
    builder.Build();
  } catch (const Error&) {
    std::abort();
  }
}

}  // namespace hdrgrade
