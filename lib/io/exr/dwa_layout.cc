#include "io/exr/dwa_layout.h"

#include <map>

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
  for (const auto& [layer, channels] : colors) {
    if (channels.size() < 3) continue;
    std::vector<size_t>& group = layout.lossy_groups.emplace_back();
    for (const auto& [color, channel] : channels) is_grouped[group.emplace_back(channel)] = true;
  }
  for (size_t c = 0; c < part.channels.size(); ++c) {
    if (layout.channels[c].scheme == DwaScheme::kLossy && !is_grouped[c]) layout.lossy_groups.push_back({c});
  }
  return layout;
}

}  // namespace hdrgrade
