#include "base/memory_limit.h"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>

namespace hdrgrade {

std::optional<uint64_t> AddressSpaceLimit() {
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) least = std::min(least, limit.rlim_cur);
  }
  return least == RLIM_INFINITY ? std::nullopt : std::optional<uint64_t>(least);
}

bool AllocationsMayFail() {
  constexpr char kNeverOvercommit = '2';  // See proc(5).
  return AddressSpaceLimit() || std::ifstream("/proc/sys/vm/overcommit_memory").get() == kNeverOvercommit;
}

}  // namespace hdrgrade
