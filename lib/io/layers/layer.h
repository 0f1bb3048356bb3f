// A file's channels grouped into layers, and what their names say of each.
#pragma once

#include <algorithm>
#include <functional>
#include <string_view>

#include "io/layers/layers.h"

namespace hdrgrade {

using Names = std::initializer_list<std::string_view>;

// names.size() if it is not among them.
size_t RankIn(Names names, std::string_view name);
inline bool IsAmong(Names names, std::string_view name) { return RankIn(names, name) < names.size(); }
inline std::string_view LastComponent(std::string_view name) { return name.substr(name.rfind('.') + 1); }
inline std::string_view AllButLast(std::string_view name) {
  return name.substr(0, name.size() - std::min(name.size(), LastComponent(name).size() + 1));
}

struct Layer {
  struct Channel {
    std::string suffix;
    ChannelRef ref;
  };

  std::string name;
  std::string base;  // In lower case, and without the view. Empty for the root of a file of one part.
  std::string view;
  bool bare = false;  // Its channels have no prefix.
  bool deep = false;
  std::vector<Channel> channels;

  size_t part() const { return channels.front().ref.part; }

  // The first of these lower-case names that it has, in any case.
  std::optional<ChannelRef> Find(Names names) const;

  std::array<std::optional<ChannelRef>, 3> Rgb() const {
    return {Find({"r", "red"}), Find({"g", "green"}), Find({"b", "blue"})};
  }
  std::optional<ChannelRef> Alpha() const { return Find({"a", "alpha"}); }
  auto RgbCount() const {
    return std::ranges::count_if(Rgb(), [](const auto& ref) { return ref.has_value(); });
  }
  bool IsLumaChroma() const { return Find({"y"}) && Find({"ry"}) && Find({"by"}); }
  bool HasXyz() const { return Find({"x"}) && Find({"y"}) && Find({"z"}); }

  // A view layer may be called anything; only the pass's own name counts.
  std::string_view Pass() const { return bare ? std::string_view(base) : LastComponent(base); }
  bool IsData() const;
  // Whether a change of colour space would make nonsense of it.
  bool HoldsNoColor() const;
  // Whether its numbers name things, by its own name.
  bool HoldsIds() const;
  bool IsColor() const { return (RgbCount() == 3 || IsLumaChroma()) && !IsData(); }
};

using Layers = std::vector<const Layer*>;

Layers Where(const Layers& layers, const std::function<bool(const Layer&)>& test);
// These two are for messages.
std::string NamesOf(const Layers& layers);
std::string ChannelNames(const std::vector<PartChannels>& parts);

// All of a file's layers. Its arguments must outlive it.
class FileLayers {
 public:
  FileLayers(const std::vector<PartChannels>& file_parts, const std::string& file_name);
  FileLayers(const FileLayers&) = delete;
  FileLayers& operator=(const FileLayers&) = delete;

  // By the exact name, then in any case, then without the view or the view layer. Throws if that is ambiguous.
  Layers Matches(const std::string& wanted) const;
  std::optional<ChannelRef> FindChannel(const std::string& wanted) const;
  const Layer* OwnerOf(ChannelRef channel) const;

  const std::vector<PartChannels>& parts;
  const std::string& file;
  Layers all;

 private:
  std::vector<Layer> layers_;
};

}  // namespace hdrgrade
