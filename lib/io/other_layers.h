// Everything that a file holds besides its picture, for the checks that look at every channel.
#pragma once

#include <map>
#include <span>

#include "io/layers/cryptomatte.h"
#include "io/reader.h"

namespace hdrgrade {

// Channels that are looked at together. Those that fit in no group, such as a Z beside RGBA, each make their own.
struct OtherLayer {
  enum class Kind {
    kColor,  // Up to three channels, and then perhaps alpha.
    kData,   // Up to three channels.
    kIds,    // One channel of IDs, or a Cryptomatte's IDs and coverages by turns.
  };

  std::string name;  // No other of the file has it.
  Kind kind = Kind::kData;
  std::vector<ChannelRef> channels = {};
  std::vector<std::string> suffixes = {};  // Of the channels, unless they are IDs.
  bool has_alpha = false;
  uint64_t bytes = 0;                                     // To hold it.
  std::optional<Cryptomatte> cryptomatte = std::nullopt;  // It points into the input.

  bool IsId(size_t channel) const { return kind == Kind::kIds && channel % 2 == 0; }
};

// As OpenImage. If no layer is asked for and the file has several pictures or none, it takes the first colour layer, or
// else the first.
Input OpenAnyPicture(const std::shared_ptr<const InputFile>& file, ReadOptions options);

// In the file's order, with the Cryptomattes last.
std::vector<OtherLayer> OtherLayersOf(const Input& input);

// The channels of an EXR's picture, for one that holds no colour.
OtherLayer PictureAsData(const Input& input);

struct OpenLayers {
  // Opens the input's file again, for these of its layers. Throws a file error.
  OpenLayers(const Input& input, std::span<const OtherLayer* const> layers, int64_t max_pixels,
             std::shared_ptr<const HeldChannels> held = nullptr);

  std::shared_ptr<const RowSource> source;  // It has no picture.
  std::vector<std::vector<int>> planes;     // Of each layer's channels.
};

// For each ID that the manifest gives to a name whose own ID is another, that other.
std::map<uint32_t, uint32_t> IdsByTheirNames(const Manifest& manifest);

}  // namespace hdrgrade
