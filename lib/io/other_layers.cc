#include "io/other_layers.h"

#include <set>

#include "base/text.h"
#include "io/exr/exr_file.h"
#include "io/joined_source.h"

namespace hdrgrade {
namespace {

class LayerGrouper {
 public:
  explicit LayerGrouper(const ExrFile& exr) : exr_(exr), layers_(exr.parts, exr.file->name()) {}

  std::vector<OtherLayer> Group() {
    const std::vector<Cryptomatte> cryptomattes = CryptomattesIn(ViewLayer(layers_), exr_.AllAttributes());
    for (const Cryptomatte& cryptomatte : cryptomattes) {
      for (const ChannelRef& rank : cryptomatte.ranks) Take(rank);
    }
    for (const auto& channel :
         {exr_.picture.color[0], exr_.picture.color[1], exr_.picture.color[2], exr_.picture.alpha}) {
      if (channel) Take(*channel);
    }
    for (const Layer* layer : layers_.all) AddLayer(*layer);
    for (const Cryptomatte& cryptomatte : cryptomattes)
      Add({cryptomatte.name, OtherLayer::Kind::kIds, cryptomatte.ranks}, "").cryptomatte = cryptomatte;
    return std::move(found_);
  }

 private:
  // Returns false if it is taken already.
  bool Take(ChannelRef channel) { return taken_.emplace(channel.part, channel.channel).second; }
  const ExrChannel& Stored(ChannelRef channel) const {
    return exr_.headers.parts[channel.part].channels[channel.channel];
  }
  bool IsWhole(ChannelRef channel) const { return Stored(channel).type == ExrChannel::Type::kUint; }

  void AddLayer(const Layer& layer) {
    if (layer.channels.size() > 1) AddMainChannels(layer);
    for (const auto& [suffix, ref] : layer.channels) {
      if (!Take(ref)) continue;
      const bool is_root = layer.bare && layer.base.empty();
      const bool is_alone = layer.channels.size() == 1 && !is_root;
      const std::string name = is_alone ? layer.name : is_root ? suffix : layer.name + "." + suffix;
      const bool holds_ids = IsWhole(ref) || Lower(suffix) == "id" || (is_alone && layer.HoldsIds());
      const bool is_color = is_alone && !layer.HoldsNoColor();
      using enum OtherLayer::Kind;
      Add({name, holds_ids ? kIds : is_color ? kColor : kData, {ref}, {suffix}}, layer.view);
    }
  }

  void AddMainChannels(const Layer& layer) {
    std::array channels = layer.Rgb();
    const bool is_color = !layer.HoldsNoColor();
    if (layer.RgbCount() == 0) channels = {layer.Find({"x", "u"}), layer.Find({"y", "v"}), layer.Find({"z"})};
    OtherLayer group{layer.name, is_color ? OtherLayer::Kind::kColor : OtherLayer::Kind::kData};
    const auto add = [&](const std::optional<ChannelRef>& channel) {
      if (!channel || IsWhole(*channel) || !Take(*channel)) return false;
      group.channels.push_back(*channel);
      group.suffixes.push_back(std::ranges::find(layer.channels, *channel, &Layer::Channel::ref)->suffix);
      return true;
    };
    for (const auto& channel : channels) add(channel);
    if (group.channels.empty()) return;
    group.has_alpha = is_color && add(layer.Alpha());
    Add(std::move(group), layer.view);
  }

  OtherLayer& Add(OtherLayer layer, const std::string& view) {
    if (layer.name.find(view) == std::string::npos) layer.name += " (" + view + ")";
    const std::string name = layer.name;
    for (int twin = 2; !names_.insert(layer.name).second; ++twin) layer.name = fmt::format("{} ({})", name, twin);
    for (const ChannelRef& channel : layer.channels)
      layer.bytes += Size(exr_.headers.parts[channel.part].data.area()) * Stored(channel).bytes();
    if (layer.kind == OtherLayer::Kind::kIds) layer.suffixes.clear();
    return found_.emplace_back(std::move(layer));
  }

  const ExrFile& exr_;
  FileLayers layers_;
  std::set<std::pair<size_t, size_t>> taken_;
  std::set<std::string> names_;
  std::vector<OtherLayer> found_;
};

// Empty if the file has a picture of its own.
std::string StandInLayer(const InputFile& file, int64_t max_pixels) {
  std::vector<PartChannels> parts;
  for (const PartLayout& part : DescribeImage(file, max_pixels).parts) parts.push_back(part.names);
  try {
    ChooseLayer(parts, "auto", file.name());
    return {};
  } catch (const Error&) {
    const FileLayers layers(parts, file.name());
    const Layers colors = Where(layers.all, &Layer::IsColor);
    return layers.all.empty() ? "" : (colors.empty() ? layers.all : colors).front()->name;
  }
}

}  // namespace

Input OpenAnyPicture(const std::shared_ptr<const InputFile>& file, ReadOptions options) {
  try {
    return OpenImage(file, options);
  } catch (const Error&) {
    if (Lower(options.layer) != "auto") throw;
    options.layer = StandInLayer(*file, options.max_pixels);
    if (options.layer.empty()) throw;
  }
  return OpenImage(file, options);
}

std::vector<OtherLayer> OtherLayersOf(const Input& input) {
  return input.exr ? LayerGrouper(*input.exr).Group() : std::vector<OtherLayer>();
}

OtherLayer PictureAsData(const Input& input) {
  const LayerChoice& picture = input.exr->picture;
  const FileLayers layers(input.exr->parts, input.exr->file->name());
  OtherLayer layer{input.layer};
  for (const auto& channel : {picture.color[0], picture.color[1], picture.color[2], picture.alpha}) {
    if (channel && std::ranges::count(layer.channels, *channel) == 0) layer.channels.push_back(*channel);
  }
  if (layer.channels.size() == 1 && layers.OwnerOf(layer.channels.front())->HoldsIds())
    layer.kind = OtherLayer::Kind::kIds;
  return layer;
}

OpenLayers::OpenLayers(const Input& input, std::span<const OtherLayer* const> layers, int64_t max_pixels,
                       std::shared_ptr<const HeldChannels> held) {
  const Input opened = OpenChannels(input.exr->file, max_pixels, std::move(held));
  for (const OtherLayer* layer : layers) {
    planes.emplace_back();
    // IDs that a codec has spoilt are compared as they are.
    for (const ChannelRef& channel : layer->channels)
      planes.back().push_back(opened.channels.add_plane(channel, false));
  }
  ImageSpec spec = opened.source->spec;
  spec.color.fill(ImageSpec::kAbsent);
  source = JoinSources(std::move(spec), opened.source, {});
}

std::map<uint32_t, uint32_t> IdsByTheirNames(const Manifest& manifest) {
  std::map<uint32_t, uint32_t> others;
  for (size_t i = 0; i < manifest.names.size(); ++i) {
    const uint32_t listed = IdFromHash(manifest.ids[i]);
    if (const uint32_t own = CryptomatteId(manifest.names[i]); own != listed) others[listed] = own;
  }
  return others;
}

}  // namespace hdrgrade
