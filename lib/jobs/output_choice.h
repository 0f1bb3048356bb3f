// Settles what an output is to hold, from the settings, the loaded look, the format and the frame.
#pragma once

#include "io/writer.h"
#include "preset/settings.h"

namespace hdrgrade {

// output.color_space, if it is set and not linear.
std::optional<ColorSpace> DeclaredEncoding(const OutputSettings& output);
// The same for every frame. Throws a usage error for what the format cannot hold.
OutputEncoding ChooseEncoding(const Look& look, const OutputSettings& output, const Format& format);
// The brightest that the look shows any grey in an HDR space.
double PeakNitsOf(const Look& look, ColorSpace space);

// Throws a usage error if no frame could be given this size.
void CheckFixedSize(const Framing& framing, const Format& format, int64_t max_pixels);
// Throws a usage error if the other layers would be spoilt, or would no longer fit the picture.
void CheckLayersCanBeKept(const Needs& needs, const OutputSettings& output);

struct OutputChoice {
  OutputSpec spec;
  // See FrameOutput.
  AlphaStorage graded_alpha = AlphaStorage::kNone;
  std::optional<Placement> placement;

  Canvas canvas() const { return {spec.display.width, spec.display.height, spec.pixel_aspect}; }
};

// Chooses for each frame of one output. What it refers to must outlive it.
struct OutputChooser {
  const Look& look;
  const OutputSettings& output;
  const Format& format;
  const OutputEncoding& encoding;
  int64_t max_pixels;

  // `has_alpha` is the frame's own, or that of the movie which it is in. Throws a file error that names `file` if the
  // frame cannot be cropped or resized as asked. What that gives is then fitted into `canvas`.
  OutputChoice For(const FrameContext& frame, bool has_alpha, const std::string& file,
                   const std::optional<Canvas>& canvas = std::nullopt) const;
};

}  // namespace hdrgrade
