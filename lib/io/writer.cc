#include "io/writer.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "io/sinks.h"

namespace hdrgrade {
namespace {

const std::vector<OutputFormat>& Formats() {
  using enum PixelType;
  using Alpha = AlphaStorage;
  using Tags = OutputFormat::Tags;
  static const std::vector<OutputFormat> formats = {
      {"png", "png", {kUint8, kUint16}, Alpha::kStraight, Tags::kAny, false, NewPngSink},
      {"jpeg", "jpg jpeg", {kUint8}, Alpha::kNone, Tags::kIcc, false, NewJpegSink},
      {"openexr", "exr", {kHalf, kFloat}, Alpha::kPremultiplied, Tags::kAny, true, NewExrSink},
      {"tiff", "tif tiff", {kUint16, kUint8, kHalf, kFloat}, Alpha::kPremultiplied, Tags::kIcc, false, NewOtherSink},
      {"hdr", "hdr", {kFloat}, Alpha::kNone, Tags::kNone, false, NewOtherSink},
      {"webp", "webp", {kUint8}, Alpha::kStraight, Tags::kNone, false, NewOtherSink},
      {"dpx", "dpx", {kUint16, kUint8}, Alpha::kPremultiplied, Tags::kNone, false, NewOtherSink},
      {"pnm", "ppm", {kUint8, kUint16}, Alpha::kNone, Tags::kNone, false, NewOtherSink}};
  return formats;
}

std::string TypeName(PixelType type) { return std::array{"uint8", "uint16", "half", "float"}[Size(type)]; }

}  // namespace

const OutputFormat& FindOutputFormat(const std::string& extension, const std::string& source) {
  const std::string wanted = Lower(extension.substr(extension.starts_with('.') ? 1 : 0));
  std::vector<std::string> known;
  for (const OutputFormat& format : Formats()) {
    for (const std::string_view name : Split(format.extensions, ' ')) {
      if (name == wanted) return format;
      known.emplace_back(name);
    }
  }
  if (wanted.empty())
    FailUsage("{}: has no extension, expected one of {}, or a closing / for a folder", source, Join(known));
  FailUsage("{}: cannot write the format \"{}\", expected one of {}", source, wanted, Join(known));
}

OutputEncoding ResolveEncoding(const OutputFormat& format, std::optional<PixelType> type,
                               const std::string& color_space, const std::string& working_space) {
  const auto holds = [&](PixelType wanted) { return std::ranges::find(format.types, wanted) != format.types.end(); };
  const std::string_view extension = Split(format.extensions, ' ').front();
  OutputEncoding encoding{type.value_or(format.types.front()), {}, {}};
  if (!holds(encoding.type)) {
    std::vector<std::string> names;
    for (const PixelType held : format.types) names.push_back(TypeName(held));
    FailUsage("output.type is {}, expected {} for .{} files", TypeName(encoding.type), Join(names, " or "), extension);
  }
  const bool floating = encoding.type == PixelType::kHalf || encoding.type == PixelType::kFloat;
  const std::string usual = floating ? working_space : "srgb";
  encoding.color_space = NamedColorSpace(color_space == "auto" ? usual : color_space);
  const Transfer& transfer = encoding.color_space.transfer;
  if (!type && !floating && transfer.is_hdr() && !holds(PixelType::kUint16)) {
    FailUsage("output.color_space is {}, which needs more than the 8 bits of .{} files; write PNG instead", color_space,
              extension);
  }
  if (!type && !floating && (transfer.is_hdr() || transfer.is_linear()) && holds(PixelType::kUint16))
    encoding.type = PixelType::kUint16;

  const bool assumed = encoding.color_space.name == (floating ? "lin_rec709" : "srgb");
  if (!assumed &&
      (format.tags == OutputFormat::Tags::kNone || (format.tags == OutputFormat::Tags::kIcc && transfer.is_hdr()))) {
    encoding.warning = fmt::format(".{} files get no tag for {}; tell the next tool the colour space", extension,
                                   encoding.color_space.name);
  }
  return encoding;
}

}  // namespace hdrgrade
