// Finds the picture among a file's channels, by name alone. docs/inputs.md gives the rules.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace hdrgrade {

struct PartChannels {
  std::string name;
  std::vector<std::string> channels;
  std::string view = {};
  std::vector<std::string> multi_view = {};  // The views that share this part, the default one first.
  bool deep = false;
  bool is_joined = false;  // It is a pass file's, and not the picture's own file's.
};

struct ChannelRef {
  size_t part = 0;
  size_t channel = 0;
  bool operator==(const ChannelRef&) const = default;
};

struct LayerChoice {
  enum class Kind { kRgb, kGrey, kLumaChroma, kXyz };

  std::string name;  // As --layer takes it.
  std::string reason;
  Kind kind = Kind::kRgb;
  std::array<std::optional<ChannelRef>, 3> color;  // Grey names one channel three times.
  std::optional<ChannelRef> alpha;
  size_t part = 0;  // The part that holds the colour.
  std::string view;
  bool is_data = false;  // Its channels hold no colour: normals, depth, IDs and the like.
  std::string warning = {};

  ChannelRef first_channel() const { return color[0].value_or(color[1].value_or(ChannelRef())); }
};

struct LayerListing {
  std::string name;
  std::vector<std::string> channels;  // Without the layer's name.
};

std::vector<LayerListing> ListLayers(const std::vector<PartChannels>& parts);

// `wanted` is "auto" or a name. Throws a file error that lists what there is.
LayerChoice ChooseLayer(const std::vector<PartChannels>& parts, const std::string& wanted, const std::string& file);

}  // namespace hdrgrade
