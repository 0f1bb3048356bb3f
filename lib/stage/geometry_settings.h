#pragma once

#include <string>

#include "image/pass.h"
#include "params/fields.h"

namespace hdrgrade {

// Where a frame's geometry is found, for every operator that reads it.
struct GeometrySettings {
  static constexpr float kFarthest = 1e8F;  // A depth above this is sky.

  std::string depth = kAuto;

  bool operator==(const GeometrySettings&) const = default;
  PassRequest DepthFor(const std::string& user) const {
    return {PassRequest::Role::kDepth, depth, user, "input.depth"};
  }
};

}  // namespace hdrgrade
