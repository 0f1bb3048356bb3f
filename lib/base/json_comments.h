#pragma once

#include <string>
#include <string_view>

namespace hdrgrade {

// `formatted`, which FormatJson wrote, with the comments of an earlier text of the same file. Each goes above the key
// that it stood above or beside, or at the top if that key is gone.
std::string WithCommentsOf(std::string_view earlier, std::string_view formatted);

}  // namespace hdrgrade
