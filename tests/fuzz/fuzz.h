#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "hdrgrade/error.h"

// Each target defines this. It may refuse its input with an Error; anything else is a find.
void Fuzz(const std::string& input);

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one source file.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    Fuzz(std::string(reinterpret_cast<const char*>(data), size));
  } catch (const hdrgrade::Error&) {
    return 0;
  }
  return 0;
}
