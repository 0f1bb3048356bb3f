// A Volume profile of URP, HDRP or Post Processing v2 as an ordinary preset.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade::unity {

// Whether Unity grades after its tone map or before it. That is a setting of the project, not of the profile.
enum class Grading { kLdr, kHdr };

struct Import {
  std::string preset;                 // JSON, without what is neutral.
  std::vector<std::string> warnings;  // One for each component that asks for something in vain.
};

// Without `grading`, the pipeline's default. Throws a usage error that starts with `source`.
Import ImportProfile(std::string_view bytes, const std::string& source, std::optional<Grading> grading = std::nullopt);
// The same for a file, or "-".
Import ImportProfileFile(const std::string& path, std::optional<Grading> grading);

}  // namespace hdrgrade::unity
