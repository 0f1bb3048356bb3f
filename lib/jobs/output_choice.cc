#include "jobs/output_choice.h"

#include "io/exr/header.h"
#include "io/movie/codec.h"
#include "ops/finish/route.h"
#include "pipeline/grade.h"

namespace hdrgrade {

namespace {

// A linear space's tag says more than its primaries.
ColorSpace WithMeaning(ColorSpace space, const Needs& needs, ColorSpace::Meaning input) {
  using enum ColorSpace::Meaning;
  if (!space.transfer.is_linear()) return space;
  if (input == kData && needs.result < Result::kPicture) return DataSpace();
  if (input == kDisplayLight || needs.result >= Result::kDisplayLight) space.meaning = kDisplayLight;
  return space;
}

// For a format that can store less or more than the display window.
Window RegionToKeep(const Look& look, const FrameContext& frame, const OutputSpec& spec, int64_t max_pixels) {
  const ImageSpec& input = frame.input;
  const Window both = Union(input.data, input.display);
  const Window region = both == input.data || !FillsDisplayWindow(look, frame, spec) ? input.data : both;
  // Windows that lie far apart would span a huge, empty picture.
  return region.longer_side() > kMaxSide || region.area() > max_pixels ? input.display : region;
}

}  // namespace

std::optional<ColorSpace> DeclaredEncoding(const OutputSettings& output) {
  if (output.color_space == kAuto || NamedColorSpace(output.color_space).transfer.is_linear()) return std::nullopt;
  return WithWhite(NamedColorSpace(output.color_space), output.white_nits);
}

OutputEncoding ChooseEncoding(const Look& look, const OutputSettings& output, const Format& format) {
  const ColorSpace display = look.display().space;
  OutputEncoding encoding =
      ResolveEncoding(format, output.type, output.color_space, {NamedColorSpace(look.working_space), display});
  const ColorSpace& space = encoding.color_space = WithWhite(encoding.color_space, output.white_nits);
  if (format.is_movie()) MovieCodec::For(format, output.movie, space).Fit(output.type, encoding);
  if (output.gain_map && format.holds_gain_map && space.name != "srgb" && space.name != "display_p3")
    FailUsage("output.gain_map needs a JPEG in srgb or display_p3, and this one is in {}", space.name);
  look.Warn({.topic = Review::Topic::kOutput,
             .warnings = encoding.warnings,
             .space = space,
             .is_integer = IsInteger(encoding.type)});
  return encoding;
}

double PeakNitsOf(const Look& look, ColorSpace space) {
  constexpr double kMostNits = 10000;  // PQ's.
  const double white_nits = std::exchange(space.transfer, {}).white_nits;
  return std::min(GreyRangeOf(ColorChain(look, {}, {.color_space = space}))[1] * white_nits, kMostNits);
}

void CheckFixedSize(const Framing& framing, const Format& format, int64_t max_pixels) {
  const Sides sides = framing.FixedSides();
  const Window least{0, 0, sides.width.value_or(1), sides.height.value_or(1)};
  const char* key = framing.size.empty() ? "output.crop" : "output.size";
  if (least.longer_side() > format.max_side) {
    FailUsage("{} has a side of {} pixels, expected at most {} for .{} files", key, least.longer_side(),
              format.max_side, format.extension());
  }
  if (least.area() > max_pixels)
    FailUsage("{} has {} pixels, past the limit of {} (--max-pixels changes it)", key, least.area(), max_pixels);
}

void CheckLayersCanBeKept(const Needs& needs, const OutputSettings& output) {
  if (const std::string& codec = output.codec.exr_compression; kExrCodecs.at(ExrCodecNumber(codec)).is_lossy())
    FailUsage(
        "output.exr_compression is {}, which is lossy; with output.layers=keep, expected zip, zips, piz, rle or none",
        codec);
  const bool moves = needs.reach == Reach::kMoves;
  if (moves || output.framing.active()) {
    FailUsage("output.layers is keep, but {} moves the picture's pixels, so the other layers would not fit it",
              moves ? "the lens" : "output.crop or output.size");
  }
}

OutputChoice OutputChooser::For(const FrameContext& frame, bool has_alpha, const std::string& file,
                                const std::optional<Canvas>& canvas) const {
  const ImageSpec& input = frame.input;
  const Needs needs = look.needs();
  const AlphaStorage alpha =
      output.alpha == OutputSettings::Alpha::kKeep && has_alpha && !needs.covers ? encoding.alpha : AlphaStorage::kNone;
  OutputSpec spec{
      .region = input.display,
      .display = input.display,
      .pixel_aspect = input.pixel_aspect,
      .type = encoding.type,
      .alpha = needs.is_view() ? AlphaStorage::kNone : alpha,
      .color_space = WithMeaning(encoding.color_space, needs, input.color_space.meaning),
      .drops_negatives = format.drops_negatives,
      .keeps_layers = output.layers == OutputSettings::Layers::kKeep && format.holds_layers && !needs.is_view()};
  if (output.gain_map && format.holds_gain_map && !needs.is_view()) spec.gain_map_peak = output.gain_map_peak;
  if (!output.framing.active() && !canvas) {
    if (format.keeps_windows && !needs.is_view()) spec.region = RegionToKeep(look, frame, spec, max_pixels);
    return {spec, alpha, std::nullopt};
  }
  Placement placement = output.framing.Place(input.display, input.pixel_aspect, file, max_pixels);
  if (canvas) placement = placement.FittedInto(*canvas);
  spec.region = spec.display = placement.frame;
  spec.pixel_aspect = placement.pixel_aspect;
  const bool stays =
      placement.source == input.display && placement.picture == input.display && placement.frame == input.display;
  return {spec, alpha, stays ? std::nullopt : std::optional(placement)};
}

}  // namespace hdrgrade
