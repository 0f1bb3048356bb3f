#pragma once

#include "hdrgrade/preset.h"
#include "preset/builder.h"

namespace hdrgrade {

struct PresetAccess {
  static Settings SettingsOf(const Preset& preset) {
    return (preset.builder_ ? *preset.builder_ : SettingsBuilder()).Build();
  }
};

// A library's caller gets its memory back when a call ends.
struct ReleaseBuffersAtEnd {
  ReleaseBuffersAtEnd() = default;
  ReleaseBuffersAtEnd(const ReleaseBuffersAtEnd&) = delete;
  ReleaseBuffersAtEnd& operator=(const ReleaseBuffersAtEnd&) = delete;
  ~ReleaseBuffersAtEnd() { ReleaseSpareBuffers(); }
};

}  // namespace hdrgrade
