#pragma once

#include <span>
#include <string_view>

namespace hdrgrade {

// A text file that the build compiles in (cmake/Embed.cmake).
struct EmbeddedFile {
  std::string_view name;  // Within `presets` or `lib/jobs`.
  std::string_view text;
};

std::span<const EmbeddedFile> EmbeddedPresets();
std::span<const EmbeddedFile> EmbeddedPageAssets();

}  // namespace hdrgrade
