// What `qc` can find wrong with a frame.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "image/window.h"

namespace hdrgrade {

struct Finding {
  enum class Kind { kMissing, kUnreadable, kNonFinite, kBlack, kFireflies, kHole, kDuplicate, kFlash, kMismatch };
  static constexpr std::array kKindNames = {"missing", "unreadable", "non_finite", "black",   "fireflies",
                                            "hole",    "duplicate",  "flash",      "mismatch"};

  Kind kind;
  std::string message;
  std::vector<Window> places = {};

  const char* name() const { return kKindNames[static_cast<size_t>(kind)]; }
};

// What the frames of a sequence are compared by.
struct FrameTraits {
  std::string size;
  std::string color_space;
  std::vector<std::string> layers;  // Sorted.

  bool operator==(const FrameTraits&) const = default;
};

}  // namespace hdrgrade
