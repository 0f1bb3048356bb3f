#include "io/other_reader.h"

#include "base/module.h"
#include "base/text.h"
#include "io/icc.h"
#include "io/oiio_module.h"
#include "io/png_tags.h"

namespace hdrgrade {
namespace {

OiioImage Read(const InputFile& file, std::string_view bytes, const std::string& format, int64_t max_pixels,
               bool pixels) {
  if (format == "png") CheckPngChunks(bytes, file.name());
  const auto* module =
      static_cast<const OiioModule*>(LoadModule("oiio", fmt::format("{}: reading {}", file.name(), format)));
  try {
    return module->read(format, bytes, [&](const OiioHeader& header) {
      for (const Window& w : {header.data, header.display})
        CheckedWindow(file.name(), "size", w.x, w.y, w.width, w.height, max_pixels);
      return pixels;
    });
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& error) {
    FailFile(file.name(), "is a truncated or damaged {} file: {}", format, error.what());
  }
}

ColorChoice ColorOf(const OiioHeader& header, std::string_view bytes, const std::string& format,
                    std::vector<std::string>& warnings) {
  if (const auto tagged = format == "png" ? ColorOfPng(bytes, warnings) : std::nullopt) return *tagged;
  if (!header.icc_profile.empty()) {
    if (const auto space = ColorSpaceOfIcc(header.icc_profile)) return {*space, "its ICC profile"};
    warnings.emplace_back("its ICC profile is not one of primaries and a gamma or sRGB curve, and is ignored");
  }
  if (header.floating) return {{}, "the default for floating-point samples"};
  return {NamedColorSpace("srgb"), "the default for integer samples"};
}

}  // namespace

Input OpenOther(const InputFile& file, const std::string& format, const ReadOptions& options) {
  const std::string layer = Lower(options.layer);
  if (!layer.empty() && layer != "auto" && layer != "root" && layer != "rgb" && layer != "rgba") {
    FailFile(file.name(), "has no layer {}; a {} file has only the layer root", options.layer, format);
  }
  const std::string bytes = file.ReadUpTo(0, file.size());
  const auto image = std::make_shared<OiioImage>(Read(file, bytes, format, options.max_pixels, true));
  const OiioHeader& header = image->header;
  if (options.depth)
    FailFile(file.name(), "fog needs a depth pass, and none of its channels is one: {}", JoinSome(header.channels));

  Input input{nullptr, "root", "the format has no layers", {}, {}, {}};
  const ColorChoice color =
      options.color_space == "auto" ? ColorOf(header, bytes, format, input.warnings) : ChosenColor(options);
  ImageSpec spec = FloatImageSpec(header.data.width, header.data.height, image->channels);
  spec.data = header.data;
  spec.display = header.display;
  spec.pixel_aspect = header.pixel_aspect;
  spec.straight_alpha = header.straight_alpha;
  spec.color_space = color.space;
  input.color_reason = color.reason;
  input.source = std::make_shared<MemorySource>(spec, image->samples.data(), image);
  return input;
}

FileLayout DescribeOther(const InputFile& file, const std::string& format, int64_t max_pixels) {
  const OiioHeader header = Read(file, file.ReadUpTo(0, file.size()), format, max_pixels, false).header;
  return {format,
          {{{"", header.channels},
            std::vector(header.channels.size(), header.type),
            header.tiled ? "tiled" : "scanline",
            header.compression,
            header.data,
            header.display,
            header.pixel_aspect}}};
}

}  // namespace hdrgrade
