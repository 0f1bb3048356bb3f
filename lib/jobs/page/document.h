// What every HTML page starts and ends with. A page needs no network, and is allowed none.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hdrgrade {

// The embedded file of this path within lib/jobs, if there is one.
std::optional<std::string_view> PageAsset(std::string_view path);

// Up to the heading, with the common styles and then those of `style`, which names an embedded file.
std::string PageStart(std::string_view title, std::string_view style);
// The modules that the script imports are written out in front of it.
std::string PageEnd(std::string_view script);

// Throws a usage error unless the path is a stream or ends as a page's does. `user` is who writes it.
void CheckPageName(const std::string& path, std::string_view user);

}  // namespace hdrgrade
