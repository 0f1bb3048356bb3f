#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "image/metadata.h"
#include "image/source.h"
#include "stage/measurements.h"

namespace hdrgrade {

// What a burn-in can say of a frame, besides its number and metadata. What is not known is empty.
struct FrameLabels {
  std::string file = {};
  std::string stem = {};
  std::string dir = {};
  std::string layer = {};
  std::string timecode = {};
  std::optional<double> ev100 = std::nullopt;
};

// All that is known of a frame besides its pixels, as one output sees it. A job fills one in while it opens and exposes
// the frame, and keeps it until the picture is delivered. It points into the opened input.
struct FrameContext {
  // The default is for colours that belong to no frame.
  ImageSpec input = FloatImageSpec(1, 1, 3);
  std::optional<int64_t> number = std::nullopt;  // In its sequence, or else in its name.
  std::span<const MetadataItem> metadata = {};
  std::string_view path = {};  // Of its file, if it has one.
  Measurements measured = {};
  std::optional<double> adapted_ev100 = std::nullopt;  // What its sequence's measurements ask for, smoothed over time.
  std::optional<Vec3> adapted_illuminant = std::nullopt;  // Likewise.
  std::optional<FrameLabels> labels = std::nullopt;       // Set on the way to a file, and only then is text burnt in.

  std::optional<Vec3> illuminant() const { return adapted_illuminant ? adapted_illuminant : measured.illuminant; }

  // Operators count places from the display window's top left, and never see the data window: where nothing is
  // stored, they get zeros.
  Window display() const { return input.display.From(input.display); }

  // The display window's longer side as it is shown, counted in pixels down and in pixels across.
  double longer_side_down() const {
    return std::max(input.display.width * Double(input.pixel_aspect), Double(input.display.height));
  }
  double longer_side_across() const { return longer_side_down() / input.pixel_aspect; }

  // Throws a usage error if the frame was not opened with it, unless it is optional. Then it has no planes.
  Pass PassFor(const PassRequest& request) const;
};

}  // namespace hdrgrade
