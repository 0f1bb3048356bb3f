#include "io/exr/kept_layers.h"

#include <numeric>
#include <utility>

#include "base/text.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

void SortByName(std::vector<WrittenChannel>& channels) { std::ranges::sort(channels, {}, &WrittenChannel::name); }

[[noreturn]] void FailToKeep(const ExrFile& input, const std::string& cause) {
  FailFile(input.file->name(), "output.layers=keep cannot keep its layers, since {}", cause);
}

std::vector<WrittenChannel> ChannelsToWrite(const ExrFile& input, const OutputSpec& spec) {
  const LayerChoice& picture = input.picture;
  const ExrPart& part = input.headers.parts[picture.part];
  const std::vector<std::string>& stored = part.names.channels;
  const std::string& first = stored[picture.first_channel().channel];
  const std::string prefix = first.substr(0, first.size() - LastComponent(first).size());
  std::array<std::string, 4> names = {prefix + "R", prefix + "G", prefix + "B", ""};
  std::vector<bool> replaced(stored.size());
  for (size_t c = 0; c < 3; ++c) {
    const std::optional<ChannelRef> color = picture.color[c];
    if (!color) continue;
    if (color->part != picture.part) FailToKeep(input, "its picture's colours lie in several parts");
    replaced[color->channel] = true;
    if (picture.kind == LayerChoice::Kind::kRgb) names[c] = stored[color->channel];
  }
  // An alpha that is only borrowed belongs to another layer.
  if (const auto alpha = picture.alpha;
      alpha && alpha->part == picture.part && AllButLast(stored[alpha->channel]) == AllButLast(first)) {
    replaced[alpha->channel] = true;
    names[3] = stored[alpha->channel];
  }
  std::vector<WrittenChannel> channels = PictureChannels(spec, names);
  for (size_t c = 0, plane = 0; c < stored.size(); ++c) {
    if (replaced[c]) continue;
    if (part.names.deep) FailToKeep(input, "its picture is deep, and is flattened");
    if (part.channels[c].subsampled) FailToKeep(input, "its channel " + stored[c] + " is subsampled");
    if (std::ranges::count(names, stored[c]) > 0)
      FailToKeep(input, "the graded picture would replace its channel " + stored[c]);
    if (Union(spec.region, part.data) != spec.region)
      FailToKeep(input, "its data window lies too far from its display window");
    channels.push_back({stored[c], part.channels[c].type, c, Int(plane++)});
  }
  SortByName(channels);
  return channels;
}

// A manifest's file would be looked for beside the output.
void EmbedManifests(const ExrFile& input, std::vector<std::vector<MetadataItem>>& parts,
                    std::vector<std::string>& warnings) {
  for (const Cryptomatte& cryptomatte : DeclaredCryptomattes(input.AllAttributes())) {
    if (cryptomatte.manifest_file.empty()) continue;
    std::string text;
    if (const std::string fault = cryptomatte.ReadManifest(input.file->name(), &text).fault; text.empty()) {
      warnings.push_back(fault + ", so the output has none");
      continue;
    }
    const std::string prefix(cryptomatte.prefix);
    for (std::vector<MetadataItem>& attributes : parts) {
      const auto is_manifest = [&](const MetadataItem& item) {
        return item.name == prefix + "manif_file" || item.name == prefix + "manifest";
      };
      if (std::erase_if(attributes, is_manifest) > 0) attributes.push_back({prefix + "manifest", "string", text});
    }
  }
}

bool HasOtherColor(const ExrFile& input) {
  const FileLayers layers(input.parts, input.file->name());
  const Layer* picture = layers.OwnerOf(input.picture.first_channel());
  return std::ranges::any_of(layers.all, [&](const Layer* layer) { return layer != picture && layer->IsColor(); });
}

}  // namespace

std::vector<WrittenChannel> PictureChannels(const OutputSpec& spec, const std::array<std::string, 4>& names) {
  const ExrChannel::Type type = spec.type == PixelType::kHalf ? ExrChannel::Type::kHalf : ExrChannel::Type::kFloat;
  std::vector<WrittenChannel> channels;
  for (int c = 0; c < spec.channels(); ++c) {
    if (!names[Size(c)].empty()) channels.push_back({names[Size(c)], type, std::nullopt, c});
  }
  SortByName(channels);
  return channels;
}

KeptLayers::KeptLayers(std::shared_ptr<const ExrFile> exr, const OutputSpec& spec, const ColorSpace& stored,
                       std::vector<std::string>& warnings)
    : input(std::move(exr)), channels(ChannelsToWrite(*input, spec)) {
  for (const ExrPart& part : input->headers.parts) attributes.push_back(part.attributes);
  EmbedManifests(*input, attributes, warnings);
  constexpr double kSamePrimaries = 1e-3;
  const ColorSpace& written = spec.color_space;
  const bool is_same = Near(Conversion(stored.primaries, written.primaries), Mat3(), kSamePrimaries) &&
                       stored.transfer.curve == written.transfer.curve;
  if (stored.is_color() && written.is_color() && !is_same && HasOtherColor(*input)) {
    warnings.push_back(
        fmt::format("its other layers stay in {}, but the output is tagged as its picture is, {}; output.color_space "
                    "makes them agree",
                    stored.name, written.name));
  }
}

std::string KeptLayers::CopyPart(size_t index, OutputFile& out) const {
  const InputFile& file = *input->file;
  const ExrPart& part = input->headers.parts[index];
  std::vector<uint64_t> offsets(part.chunks);
  file.Read(part.table_at, offsets.size() * sizeof(uint64_t), offsets.data());
  std::vector<size_t> stored_order(offsets.size());
  std::iota(stored_order.begin(), stored_order.end(), 0);
  std::ranges::sort(stored_order, {}, [&](size_t chunk) { return offsets[chunk]; });
  uint64_t end = 0;
  for (const size_t chunk : stored_order) {
    const uint64_t start = std::exchange(offsets[chunk], out.size());
    const std::optional<uint64_t> size = input->headers.ChunkBytes(file, part, start);
    if (!size || start < end || file.ReadUpTo(start, sizeof(int32_t)) != LittleBytes(Int(index)))
      FailFile(file.name(), "is damaged: the offset table of part {} does not lead to its blocks", index);
    end = start + *size;
    constexpr uint64_t kPieceBytes = uint64_t{4} << 20;
    for (uint64_t at = start; at < end; at += kPieceBytes)
      out.Append(file.ReadUpTo(at, std::min(kPieceBytes, end - at)));
  }
  return {reinterpret_cast<const char*>(offsets.data()), offsets.size() * sizeof(uint64_t)};
}

}  // namespace hdrgrade
