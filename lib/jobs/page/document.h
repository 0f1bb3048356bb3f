// What every HTML page starts and ends with. A page needs no network, and is allowed none.
#pragma once

#include <string>
#include <string_view>

namespace hdrgrade {

// Up to the heading, with the common styles and then those of `style`, which names an embedded file.
std::string PageStart(std::string_view title, std::string_view style);
std::string PageEnd(std::string_view script);

// Throws a usage error unless the path is a stream or ends as a page's does. `user` is who writes it.
void CheckPageName(const std::string& path, std::string_view user);

}  // namespace hdrgrade
