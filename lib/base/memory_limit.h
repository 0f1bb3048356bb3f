// Limits under which an allocation fails. A control group's limit is of another kind: there the process is killed.
#pragma once

#include <cerrno>
#include <cstdint>
#include <new>
#include <optional>

namespace hdrgrade {

// The lower of `ulimit -v` and `ulimit -d`. Both count what is reserved, also if it is never touched.
std::optional<uint64_t> AddressSpaceLimit();

// True under such a limit, and where the system promises no more memory than it has.
bool AllocationsMayFail();

// Returns `call()`, for a C library that goes on without what it could not allocate. Throws std::bad_alloc if it has
// done that on this thread.
template <class Call>
auto WithAllItsMemory(const Call& call) {
  errno = 0;
  auto result = call();
  // Without a limit, the number is from a first try of malloc's that did not matter.
  if (errno == ENOMEM && AllocationsMayFail()) throw std::bad_alloc();
  return result;
}

}  // namespace hdrgrade
