#include "io/exr/dwa_layout.h"

#include <OpenEXRConfig.h>

#include <map>
#include <set>

#include "base/text.h"
#include "io/layers/layer.h"

namespace hdrgrade {
namespace {

// For the channels of one type whose names end in one way.
struct DwaRule {
  std::string_view suffix;
  ExrChannel::Type type;
  bool takes_any_case;
  DwaScheme scheme;
  size_t color;  // 1 to 3 for red, green and blue; else 0.
};

// A rule is its suffix, a zero, a byte of flags and its type.
std::optional<std::vector<DwaRule>> ParseDwaRules(std::string_view text) {
  constexpr size_t kMostRules = 64;  // OpenEXR has 15.
  std::vector<DwaRule> rules;
  while (!text.empty()) {
    const size_t length = text.find('\0');
    if (length == std::string_view::npos || length + 3 > text.size() || rules.size() == kMostRules) return std::nullopt;
    const size_t flags = static_cast<uint8_t>(text[length + 1]);
    const size_t type = static_cast<uint8_t>(text[length + 2]);
    const size_t scheme = flags >> 2 & 3;
    const size_t color = flags >> 4;
    if (scheme > Size(DwaScheme::kRunLength) || color > 3 || type > Size(ExrChannel::Type::kFloat)) return std::nullopt;
    rules.push_back({text.substr(0, length), static_cast<ExrChannel::Type>(type), (flags & 1) != 0,
                     static_cast<DwaScheme>(scheme), color});
    text.remove_prefix(length + 3);
  }
  return rules;
}

// The layers that are coded as Y'CbCr come in the order of their names up to OpenEXR 3.2, and from 3.3 in the order of
// their first channels. We follow the one that we are built with.
constexpr bool kOrdersLayersByChannel = OPENEXR_VERSION_MAJOR * 100 + OPENEXR_VERSION_MINOR >= 303;

// `layers` are in the order of their names.
std::vector<std::string_view> ByFirstChannel(const ExrPart& part, const std::vector<std::string_view>& layers) {
  std::set<std::string_view> left(layers.begin(), layers.end());
  std::vector<std::string_view> ordered;
  for (const std::string& name : part.names.channels) {
    if (left.erase(AllButLast(name)) > 0) ordered.push_back(AllButLast(name));
  }
  return ordered;
}

}  // namespace

std::optional<DwaLayout> DwaLayoutOf(const ExrPart& part, std::string_view rules) {
  const auto parsed = ParseDwaRules(rules);
  if (!parsed) return std::nullopt;
  DwaLayout layout;
  std::map<std::string_view, std::map<size_t, size_t>> colors;  // Each layer's channels, by their colour.
  for (size_t c = 0; c < part.channels.size(); ++c) {
    const std::string& name = part.names.channels[c];
    const std::string_view suffix = LastComponent(name);
    const DwaRule* own = nullptr;
    for (const DwaRule& rule : *parsed) {
      if (rule.type != part.channels[c].type || rule.suffix != (rule.takes_any_case ? Lower(suffix) : suffix)) continue;
      if (std::exchange(own, &rule) != nullptr) return std::nullopt;
    }
    const DwaScheme scheme = own != nullptr ? own->scheme : DwaScheme::kZipped;
    const bool is_lossy = scheme == DwaScheme::kLossy;
    if (is_lossy && part.channels[c].type == ExrChannel::Type::kUint) return std::nullopt;
    if (own != nullptr && own->color > 0 && (!is_lossy || !colors[AllButLast(name)].emplace(own->color, c).second))
      return std::nullopt;
    layout.channels.push_back({scheme, layout.pixel_bytes[Size(scheme)]});
    layout.pixel_bytes[Size(scheme)] += part.channels[c].bytes();
  }

  std::vector<bool> is_grouped(part.channels.size());
  std::vector<std::string_view> layers;
  for (const auto& [layer, channels] : colors) {
    if (channels.size() == 3) layers.push_back(layer);
  }
  for (const std::string_view layer : kOrdersLayersByChannel ? ByFirstChannel(part, layers) : layers) {
    std::vector<size_t>& group = layout.lossy_groups.emplace_back();
    for (const auto& [color, channel] : colors[layer]) is_grouped[group.emplace_back(channel)] = true;
  }
  for (size_t c = 0; c < part.channels.size(); ++c) {
    if (layout.channels[c].scheme == DwaScheme::kLossy && !is_grouped[c]) layout.lossy_groups.push_back({c});
  }
  return layout;
}

std::string DwaOrderWarning(const ExrPart& part) {
  if (!part.codec.name.starts_with("dwa")) return {};
  std::map<std::string_view, int> colors;
  for (size_t c = 0; c < part.channels.size(); ++c) {
    const std::string& name = part.names.channels[c];
    if (part.channels[c].type != ExrChannel::Type::kUint && IsAmong({"R", "G", "B"}, LastComponent(name)))
      ++colors[AllButLast(name)];
  }
  std::vector<std::string_view> layers;
  for (const auto& [layer, count] : colors) {
    if (count == 3) layers.push_back(layer);
  }
  const std::vector<std::string_view> by_channel = ByFirstChannel(part, layers);
  std::vector<std::string> moved;
  for (size_t i = 0; i < layers.size(); ++i) {
    if (layers[i] != by_channel[i]) moved.emplace_back(layers[i].empty() ? "root" : layers[i]);
  }
  if (moved.empty()) return {};
  return fmt::format(
      "its layers {} have each other's colours if OpenEXR {} wrote it, since DWA's order of such names changed in 3.3 "
      "and a file does not say which it has; save it with ZIP or PIZ to be sure",
      JoinSome(moved), kOrdersLayersByChannel ? "3.2 or earlier" : "3.3 or later");
}

}  // namespace hdrgrade
