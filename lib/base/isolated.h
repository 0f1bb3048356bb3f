#pragma once

#include <functional>
#include <string>

namespace hdrgrade {

// Runs `work` in a copy of this process, and returns its result. It is for a library that crashes when an allocation
// fails: a crash comes back as std::bad_alloc, and an exception as std::runtime_error. The copy has no other thread,
// so `work` may take no lock that they use, and no help from oneTBB.
std::string RunIsolated(const std::function<std::string()>& work);

}  // namespace hdrgrade
