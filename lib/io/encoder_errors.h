#pragma once

#include <exception>

#include "base/fail.h"
#include "base/output_file.h"

namespace hdrgrade {

// Runs `encode`, and gives a library's errors the file's name.
template <class Encode>
auto WithNameOf(const OutputFile& file, const Encode& encode) {
  try {
    return encode();
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    ThrowIfOutOfMemory(error);
    FailFile(file.name(), "cannot encode: {}", error.what());
  }
}

}  // namespace hdrgrade
