#include "io/exr/output_header.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

// Each name's type and value.
using Attributes = std::map<std::string, std::pair<std::string, std::string>>;

constexpr size_t kLongestShortName = 31;

// What describes the input's storage, or its colours before the grade.
bool IsStale(const MetadataItem& attribute) {
  const std::string name = Lower(attribute.name);
  const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  return IsAmong({"tiles", "type", "version", "chunkcount", "maxsamplesperpixel", "deepimagestate", "preview",
                  "dwacompressionlevel", "textureformat", "acesimagecontainerflag", "colorinteropid", "adoptedneutral",
                  "chromaticities", "whiteluminance", "renderingtransform", "lookmodtransform"},
                 name) ||
         has("colorspace") || has("color_space") || name.starts_with("oiio:");
}

bool DescribesOtherLayers(const MetadataItem& attribute) {
  const std::string name = Lower(attribute.name);
  return IsAmong({"name", "multiview", "blendermultichannel", "nuke/full_layer_names"}, name) ||
         attribute.type == "idmanifest" || name.find("cryptomatte") != std::string::npos ||
         name.starts_with("arnold/aovs/");
}

std::string Box(const Window& w) { return LittleBytes(w.x, w.y, w.right() - 1, w.bottom() - 1); }

void DescribePicture(const OutputSpec& spec, size_t codec, const std::vector<WrittenChannel>& channels,
                     Attributes& attributes) {
  attributes.try_emplace("screenWindowCenter", "v2f", LittleBytes(0.F, 0.F));
  attributes.try_emplace("screenWindowWidth", "float", LittleBytes(1.F));
  std::string list;
  for (const WrittenChannel& channel : channels) list += channel.name + '\0' + LittleBytes(Int(channel.type), 0, 1, 1);
  attributes["channels"] = {"chlist", list + '\0'};
  attributes["compression"] = {"compression", LittleBytes(static_cast<uint8_t>(codec))};
  attributes["dataWindow"] = {"box2i", Box(spec.region)};
  attributes["displayWindow"] = {"box2i", Box(spec.display)};
  attributes["lineOrder"] = {"lineOrder", LittleBytes(uint8_t{0})};
  attributes["pixelAspectRatio"] = {"float", LittleBytes(spec.pixel_aspect)};
  std::string xy;
  const Primaries& p = spec.color_space.primaries;
  for (const Chromaticity& c : {p.red, p.green, p.blue, p.white}) xy += LittleBytes(Float(c.x), Float(c.y));
  // Chromaticities alone would say that the values are linear.
  const bool linear = spec.color_space.transfer.is_linear();
  const std::string_view id = InteropIdOf(spec.color_space);
  if (spec.color_space.is_color() && (linear || !id.empty())) attributes["chromaticities"] = {"chromaticities", xy};
  if (!linear || !id.empty()) attributes["colorInteropID"] = {"string", std::string(id.empty() ? "unknown" : id)};
}

std::string FileStart(const std::vector<Attributes>& parts, uint32_t flags) {
  constexpr uint32_t kVersion = 2;
  std::string bytes;
  for (const Attributes& attributes : parts) {
    for (const auto& [name, typed] : attributes) {
      if (std::max(name.size(), typed.first.size()) > kLongestShortName) flags |= kExrLongNames;
      bytes += name + '\0' + typed.first + '\0' + LittleBytes(Int(typed.second.size())) + typed.second;
    }
    bytes += '\0';
  }
  if ((flags & kExrMultipart) != 0) bytes += '\0';
  return LittleBytes(kExrMagic, kVersion | flags) + bytes;
}

}  // namespace

std::string ExrFileHeader(const OutputSpec& spec, size_t codec, std::span<const MetadataItem> metadata) {
  std::vector<Attributes> parts(1);
  for (const MetadataItem& attribute : metadata) {
    if (!IsStale(attribute) && !DescribesOtherLayers(attribute))
      parts[0].try_emplace(attribute.name, attribute.type, attribute.value);
  }
  DescribePicture(spec, codec, PictureChannels(spec), parts[0]);
  return FileStart(parts, 0);
}

std::string ExrFileHeader(const OutputSpec& spec, size_t codec, const KeptLayers& kept) {
  std::vector<Attributes> parts(kept.attributes.size());
  uint32_t flags = parts.size() > 1 ? kExrMultipart : 0;
  const auto note_names = [&](const std::string& channel) {
    flags |= channel.size() > kLongestShortName ? kExrLongNames : 0;
  };
  for (size_t index = 0; index < parts.size(); ++index) {
    const bool is_copied = index != kept.picture_part();
    for (const MetadataItem& attribute : kept.attributes[index]) {
      if (is_copied || !IsStale(attribute)) parts[index][attribute.name] = {attribute.type, attribute.value};
    }
    std::ranges::for_each(kept.input->parts[index].channels, note_names);
    if (is_copied && kept.input->parts[index].deep) flags |= kExrDeep;
  }
  std::ranges::for_each(kept.channels, note_names, &WrittenChannel::name);
  Attributes& picture = parts[kept.picture_part()];
  DescribePicture(spec, codec, kept.channels, picture);
  if (parts.size() == 1) return FileStart(parts, flags);

  picture["type"] = {"string", "scanlineimage"};
  picture["chunkCount"] = {"int", LittleBytes(DivideUp(spec.region.height, kExrCodecs.at(codec).block_rows))};
  // OpenEXR refuses parts that differ in this.
  const auto primaries = picture.extract("chromaticities");
  for (Attributes& attributes : parts) {
    attributes.erase("chromaticities");
    if (primaries) attributes[primaries.key()] = primaries.mapped();
  }
  return FileStart(parts, flags);
}

}  // namespace hdrgrade
