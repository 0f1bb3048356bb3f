#pragma once

#include <functional>
#include <string>

#include "hdrgrade/error.h"

namespace hdrgrade {

// The message of the Error that `work` throws; empty if it throws none.
inline std::string ErrorOf(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

}  // namespace hdrgrade
