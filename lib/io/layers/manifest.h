#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

// A Cryptomatte's names, and the ID of each.
struct Manifest {
  static constexpr uint64_t kMaxBytes = uint64_t{256} << 20;

  std::vector<std::string> names;
  std::vector<uint32_t> ids;
  std::string fault = {};  // Why there are none, as a warning.
};

// From a JSON object of names and hexadecimal IDs. Throws a file error that starts with `source`.
Manifest ParseManifest(std::string_view text, const std::string& source);

}  // namespace hdrgrade
