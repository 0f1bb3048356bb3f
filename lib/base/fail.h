// Shorthands that throw an Error of each kind.
#pragma once

#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "base/format.h"
#include "hdrgrade/error.h"

namespace hdrgrade {

template <class... Args>
[[noreturn]] void FailUsage(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(Error::Kind::kUsage, fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void FailFile(std::string_view file, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(Error::Kind::kFile, std::string(file) + ": " + fmt::format(format, std::forward<Args>(args)...));
}

// An assertion, for our own mistakes. These are checked once a frame or once a run, so they stay in every build.
inline void Expect(bool holds, const char* contract) {
  if (!holds) throw std::logic_error(std::string("a bug in hdrgrade: ") + contract);
}

inline std::string SystemMessage(int error_number) { return std::generic_category().message(error_number); }

// For a handler that is about to blame a file or a setting for a library's exception. Throws std::bad_alloc instead if
// the cause is a lack of memory, which some libraries pass on only as text.
inline void ThrowIfOutOfMemory(const std::exception& error) {
  if (std::string_view(error.what()).find(std::bad_alloc().what()) != std::string_view::npos) throw std::bad_alloc();
}

// Runs `load`, and turns any Error into a usage error: for files that are part of the settings, not frames.
template <class Load>
auto AsUsageError(std::string_view what, const Load& load) {
  try {
    return load();
  } catch (const Error& error) {
    FailUsage("{}: {}", what, error.what());
  }
}

}  // namespace hdrgrade
