#include "io/layers/layer.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {

namespace {

constexpr size_t kMostNamesListed = 64;

const Names kDataNames = {"n",    "nn",     "ng",       "ns",       "nworld",   "p",    "po",
                          "pref", "pworld", "__pworld", "__nworld", "pz",       "z",    "uv",
                          "st",   "id",     "mv",       "forward",  "backward", "mist", "speed"};
const Names kDataWords = {"crypto",    "normal",  "position", "vector",   "velocity",  "motion",    "depth",
                          "disparity", "indexob", "indexma",  "objectid", "object_id", "materialid"};
// Passes that can stand in for a missing picture, but whose numbers are no colours either.
const Names kMaskWords = {"multimatte", "puzzlematte", "samplerinfo", "tangent",     "renderid",
                          "primid",     "instanceid",  "material_id", "instance_id", "barycentric"};
const Names kIdWords = {"indexob",    "indexma",     "object index", "material index", "objectid",   "object_id",
                        "materialid", "material_id", "renderid",     "primid",         "instanceid", "instance_id"};
// These hold one of the words above by chance.
const Names kFalseFriends = {"composition", "exposition",  "transposition", "abnormal",
                             "normalis",    "normaliz",    "emotion",       "promotion",
                             "motionblur",  "motion_blur", "depthoffield",  "depth_of_field"};

bool HasWord(std::string_view name, Names words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != std::string_view::npos; });
}

Layer NewLayer(const PartChannels& part, bool only_part, std::string_view prefix) {
  Layer layer{std::string(prefix), Lower(prefix), part.view, prefix.empty(), part.deep, {}};
  if (!part.multi_view.empty()) {
    const auto view = std::find(part.multi_view.begin(), part.multi_view.end(), LastComponent(prefix));
    layer.view = view != part.multi_view.end() ? *view : part.multi_view.front();
  }
  if (layer.bare) {
    layer.name = only_part || part.name.empty() ? "root" : part.name;
    layer.base = only_part ? "" : Lower(part.name);
  }
  const std::string view = Lower(layer.view);
  if (!view.empty() && layer.base == view) {
    layer.base.clear();
    layer.bare = true;
  } else if (!view.empty() && (layer.base.ends_with("." + view) || layer.base.ends_with("_" + view))) {
    layer.base.resize(layer.base.size() - view.size() - 1);
  } else if (!view.empty() && layer.base.starts_with(view + ".")) {
    layer.base.erase(0, view.size() + 1);
  }
  return layer;
}

// Channels with the same prefix and view are one layer, whichever parts they lie in.
std::vector<Layer> GroupLayers(const std::vector<PartChannels>& parts) {
  std::vector<Layer> layers;
  std::map<std::tuple<std::string, std::string, size_t>, size_t> known;
  for (size_t p = 0; p < parts.size(); ++p) {
    for (size_t c = 0; c < parts[p].channels.size(); ++c) {
      const std::string_view name = parts[p].channels[c];
      const std::string prefix(AllButLast(name));
      const auto [entry, added] = known.try_emplace({prefix, parts[p].view, prefix.empty() ? p : 0}, layers.size());
      if (added) layers.push_back(NewLayer(parts[p], parts.size() == 1, prefix));
      layers[entry->second].channels.push_back({std::string(LastComponent(name)), {p, c}});
    }
  }
  return layers;
}

}  // namespace

size_t RankIn(Names names, std::string_view name) {
  return static_cast<size_t>(std::find(names.begin(), names.end(), name) - names.begin());
}

std::optional<ChannelRef> Layer::Find(Names names) const {
  for (const std::string_view wanted : names) {
    for (const Channel& channel : channels) {
      if (channel.suffix.size() == wanted.size() && Lower(channel.suffix) == wanted) return channel.ref;
    }
  }
  return std::nullopt;
}

bool Layer::IsData() const { return IsAmong(kDataNames, Pass()) || HasWord(Pass(), kDataWords); }

bool Layer::HoldsIds() const { return Pass() == "id" || HasWord(Pass(), kIdWords); }

bool Layer::HoldsNoColor() const {
  std::string pass(Pass());
  for (const std::string_view word : kFalseFriends) {
    if (const size_t at = pass.find(word); at != std::string::npos) pass.erase(at, word.size());
  }
  const bool has_color_channels = RgbCount() > 0 || (HasXyz() ? bare : Find({"y"}) && !Find({"x"}));
  return !has_color_channels || IsAmong(kDataNames, Pass()) || HasWord(pass, kDataWords) || HasWord(pass, kMaskWords);
}

Layers Where(const Layers& layers, const std::function<bool(const Layer&)>& test) {
  Layers found;
  std::copy_if(layers.begin(), layers.end(), std::back_inserter(found),
               [&](const Layer* layer) { return test(*layer); });
  return found;
}

std::string NamesOf(const Layers& layers) {
  std::vector<std::string> names;
  for (const Layer* layer : layers) names.push_back(layer->name);
  return JoinSome(names, kMostNamesListed);
}

std::string ChannelNames(const std::vector<PartChannels>& parts) {
  std::vector<std::string> names;
  for (const PartChannels& part : parts) names.insert(names.end(), part.channels.begin(), part.channels.end());
  return JoinSome(names, kMostNamesListed);
}

FileLayers::FileLayers(const std::vector<PartChannels>& file_parts, const std::string& file_name)
    : parts(file_parts), file(file_name), layers_(GroupLayers(parts)) {
  for (const Layer& layer : layers_) all.push_back(&layer);
}

Layers FileLayers::Matches(const std::string& wanted) const {
  const std::string lower = Lower(wanted);
  Layers found = Where(all, [&](const Layer& l) { return l.name == wanted; });
  if (found.empty()) found = Where(all, [&](const Layer& l) { return Lower(l.name) == lower || l.base == lower; });
  if (!found.empty()) return found;
  found = Where(all, [&](const Layer& l) { return l.base.ends_with("." + lower); });
  if (!Where(found, [&](const Layer& l) { return l.base != found.front()->base; }).empty()) {
    FailFile(file, "{} could be any of {}; give --layer the whole name", wanted, NamesOf(found));
  }
  return found;
}

std::optional<ChannelRef> FileLayers::FindChannel(const std::string& wanted) const {
  const std::string lower = Lower(wanted);
  for (const Layer& layer : layers_) {
    for (const auto& [suffix, ref] : layer.channels) {
      if (Lower(parts[ref.part].channels[ref.channel]) == lower || Lower(layer.name + "." + suffix) == lower)
        return ref;
    }
  }
  return std::nullopt;
}

const Layer* FileLayers::OwnerOf(ChannelRef channel) const {
  return Where(all, [&](const Layer& l) { return std::ranges::count(l.channels, channel, &Layer::Channel::ref) > 0; })
      .front();
}

std::vector<LayerListing> ListLayers(const std::vector<PartChannels>& parts) {
  std::vector<LayerListing> listings;
  for (const Layer& layer : GroupLayers(parts)) {
    listings.push_back({layer.name, {}});
    for (const auto& channel : layer.channels) listings.back().channels.push_back(channel.suffix);
  }
  return listings;
}

}  // namespace hdrgrade
