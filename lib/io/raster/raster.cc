#include "io/raster/raster.h"

#include "base/text.h"
#include "io/icc.h"
#include "io/oiio/reader.h"
#include "io/raster/turned.h"

namespace hdrgrade {
namespace {

Raster ReadHeader(const Format& format, const InputFile& file, int64_t max_pixels) {
  std::optional<Raster> direct = format.read_header(file, max_pixels);
  return direct ? std::move(*direct) : ReadWithOiio(std::string(format.name), file, max_pixels);
}

Orientation OrientationOf(const Raster& raster) {
  return raster.tags.orientation.value_or(hdrgrade::OrientationOf(raster.header.orientation));
}

// The windows, the pixel aspect and the planes, as stored.
ImageSpec StoredSpec(const Raster& raster) {
  constexpr float kMaxPixelAspect = 1000;
  const RasterHeader& header = raster.header;
  ImageSpec spec = FloatImageSpec(header.data.width, header.data.height, header.planes);
  spec.planes.assign(spec.planes.size(), header.sample_type);
  if (!header.has_alpha) spec.alpha = ImageSpec::kAbsent;
  if (OrientationOf(raster) == Orientation::kUpright) {
    spec.data = header.data;
    // Only a display window of another size means a crop. Otherwise an offset places the picture on a page.
    const bool crop = header.display.width != header.data.width || header.display.height != header.data.height;
    spec.display = crop ? header.display : header.data;
  }
  const float aspect = raster.tags.pixel_aspect.value_or(header.pixel_aspect);
  spec.pixel_aspect = aspect > 1 / kMaxPixelAspect && aspect < kMaxPixelAspect ? aspect : 1;
  return spec;
}

ColorChoice ColorOf(const Raster& raster, const ReadOptions& options, std::vector<std::string>& warnings) {
  const RasterHeader& header = raster.header;
  const FileTags& tags = raster.tags;
  if (options.color_space != "auto" && !tags.color_is_fixed) return ChosenColor(options);
  const auto warn = [&](const std::string& cause) { warnings.push_back(cause + "; " + kSetColorSpace); };
  for (const std::string& cause : tags.color_warnings) warn(cause);
  if (tags.color) return *tags.color;
  if (header.cmyk) {
    warnings.emplace_back("it is CMYK, which is turned into RGB without a profile, so its colours are only near");
  } else if (!header.icc_profile.empty()) {
    if (const auto space = ColorSpaceOfIcc(header.icc_profile, header.floating)) return {*space, "its ICC profile"};
    warn(kUnusableProfile);
  }
  if (header.floating) return {UntaggedSpace(), "the default for floating-point samples"};
  return {NamedColorSpace("srgb"), "the default for integer samples"};
}

// Only the picture's own channels are read, and each has a plane already.
FileChannels RasterChannelsOf(const RasterHeader& header, const ImageSpec& spec) {
  std::vector<PartChannels> parts = {{"", header.planes < 3 ? Pattern{"Y"} : Pattern{"R", "G", "B"}}};
  if (header.has_alpha) parts[0].channels.emplace_back("A");
  LayerChoice picture{.name = "root", .reason = {}, .color = {ChannelRef()}, .alpha = {}, .view = {}};
  if (spec.has_alpha()) picture.alpha = {0, Size(spec.alpha)};
  return {parts, {spec.data}, picture, [](ChannelRef channel, bool /*holds_ids*/) { return Int(channel.channel); }};
}

}  // namespace

void FailDamaged(const InputFile& file, std::string_view format, std::string_view cause) {
  FailFile(file.name(), "is a truncated or damaged {} file: {}", format, cause);
}

Input OpenRaster(const Format& format, const std::shared_ptr<const InputFile>& file, const ReadOptions& options) {
  const std::string layer = Lower(options.layer);
  if (!layer.empty() && layer != "auto" && layer != "root" && layer != "rgb" && layer != "rgba") {
    FailFile(file->name(), "has no layer {}; a {} file has only the layer root", options.layer, format.name);
  }
  const Raster raster = ReadHeader(format, *file, options.max_pixels);

  Input input{nullptr, "root", "the format has no layers", {}, raster.tags.warnings, {}};
  const ColorChoice color = ColorOf(raster, options, input.warnings);
  ImageSpec spec = StoredSpec(raster);
  spec.straight_alpha = raster.header.straight_alpha;
  spec.range = raster.tags.range;
  spec.color_space = color.space;
  ApplyAlphaChoice(options.alpha, spec);
  input.color_reason = color.reason;
  input.source = Turned(raster.rows(file, spec), OrientationOf(raster));
  input.channels = RasterChannelsOf(raster.header, input.source->spec);
  return input;
}

FileLayout DescribeRaster(const Format& format, const InputFile& file, int64_t max_pixels) {
  const Raster raster = ReadHeader(format, file, max_pixels);
  const RasterHeader& header = raster.header;
  const ImageSpec shown = Turned(StoredSpec(raster), OrientationOf(raster));
  return {std::string(format.name),
          {{{"", header.channels},
            std::vector(header.channels.size(), header.type),
            header.tiled ? "tiled" : "scanline",
            header.compression,
            shown.data,
            shown.display,
            shown.pixel_aspect}},
          format.name == "pnm" && header.floating
              ? "PFM is read with the bottom row first; one from Photoshop has the top row first, and is upside down"
              : ""};
}

}  // namespace hdrgrade
