// Paths that name another file for each frame, by a frame pattern, {stem} or {dir}.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sequence/inputs.h"

namespace hdrgrade {

inline constexpr std::string_view kStem = "{stem}";
inline constexpr std::string_view kDir = "{dir}";

// What those two stand for.
struct PathNames {
  std::string stem;
  std::string dir;
};

// `text` is a path or, unless `starts_path`, the end of one. If a name is empty, one separator next to it goes too.
// Otherwise {stem}.####.png would be a hidden file, and {dir}/ the root folder. Braces in a name stay as they are.
std::string WithNames(std::string text, const PathNames& names, bool starts_path);

// `pattern` is that of the path, if it has one. Beside it the stem goes without the item's own number.
std::string FillTemplate(const std::string& path, const std::optional<FramePattern>& pattern, const Item& item);

bool HasPlaceForName(const std::string& path);

// These two are for a file that is read with a frame, such as a pass or a plate. One that exists as it is written has
// no pattern.
bool VariesByFrame(const std::string& path);
// Not set if the path has a place for a number and the item has none.
std::optional<std::string> PathForFrame(const std::string& path, const Item& item);

}  // namespace hdrgrade
