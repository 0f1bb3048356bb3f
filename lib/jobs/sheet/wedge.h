#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

inline constexpr size_t kMaxCells = 1024;

// A key and the values that a sheet gives it in turn.
struct Wedge {
  // "KEY=A,B,...", in which A..BxN is N even steps. Commas inside brackets, braces or quotes do not split. Throws a
  // usage error.
  static Wedge Parse(std::string_view text);

  std::string key;
  std::vector<std::string> values;  // At least one, and at most kMaxCells.
};

}  // namespace hdrgrade
