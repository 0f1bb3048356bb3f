// Which part of a frame an output shows, and at what size.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "image/window.h"
#include "params/fields.h"

namespace hdrgrade {

// Where one frame's picture lies in its output.
struct Placement {
  Window source;   // The part that is taken, from the display window's top left.
  Window picture;  // What that becomes, in the output. It may reach past the edges.
  Window frame;    // The output, at the origin.
  float pixel_aspect = 1;

  bool resizes() const { return source.width != picture.width || source.height != picture.height; }
  Window visible() const { return Intersection(picture, frame); }
};

struct Sides {
  std::optional<int> width = std::nullopt;
  std::optional<int> height = std::nullopt;
};

struct Framing {
  enum class Fit { kInside, kPad, kCover, kStretch };

  std::string size;
  Fit fit = Fit::kInside;
  std::optional<Window> crop;
  Pair anchor = {0.5, 0.5};

  void Describe(FieldTable& table);
  bool active() const { return !size.empty() || crop; }

  // Those of the output's sides that no frame can change.
  Sides FixedSides() const;
  // Throws a file error if the frame does not hold the crop, or if the result is past the limits.
  Placement Place(const Window& display, float pixel_aspect, const std::string& file, int64_t max_pixels) const;
};

}  // namespace hdrgrade
