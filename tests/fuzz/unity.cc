// Unity profiles: whatever is imported must be a valid preset.

#include <cstdlib>

#include "fuzz.h"
#include "preset/builder.h"
#include "preset/unity/import.h"

void Fuzz(const std::string& input) {
  using namespace hdrgrade;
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
