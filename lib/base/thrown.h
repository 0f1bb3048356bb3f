#pragma once

#include <exception>

namespace hdrgrade {

// What `work` throws, or null.
template <class Work>
std::exception_ptr ThrownBy(const Work& work) {
  try {
    work();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace hdrgrade
