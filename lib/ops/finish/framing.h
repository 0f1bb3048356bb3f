// Which part of a frame an output shows, and at what size.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "image/window.h"
#include "params/fields.h"

namespace hdrgrade {

// The size and shape of a picture that others are fitted into.
struct Canvas {
  int width = 0;
  int height = 0;
  float pixel_aspect = 1;

  bool operator==(const Canvas&) const = default;
};

// Where one frame's picture lies in its output.
struct Placement {
  Window source;   // The part that is taken, from the display window's top left.
  Window picture;  // What that becomes, in the output. It may reach past the edges.
  Window frame;    // The output, at the origin.
  float pixel_aspect = 1;

  bool resizes() const { return source.width != picture.width || source.height != picture.height; }
  Window visible() const { return Intersection(picture, frame); }
  // With its frame as large as fits in the middle of the canvas, which becomes the new frame.
  Placement FittedInto(const Canvas& canvas) const;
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

  // The size, if it has both sides.
  std::optional<Canvas> Box() const;
  // Those of the output's sides that no frame can change.
  Sides FixedSides() const;
  // Throws a file error if the frame does not hold the crop, or if the result is past the limits.
  Placement Place(const Window& display, float pixel_aspect, const std::string& file, int64_t max_pixels) const;
};

}  // namespace hdrgrade
