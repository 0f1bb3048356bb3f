// Psyop's Cryptomatte, by version 1.2 of its specification.
#pragma once

#include <span>

#include "image/metadata.h"
#include "io/layers/manifest.h"
#include "io/layers/view_layer.h"

namespace hdrgrade {

// One type, as its attributes declare it. The views point into those.
struct Cryptomatte {
  static constexpr std::string_view kHash = "MurmurHash3_32";
  static constexpr std::string_view kConversion = "uint32_to_float32";

  std::string_view prefix;  // Of its attributes: "cryptomatte/KEY/". Empty if it has none.
  std::string name = {};
  std::string_view hash = kHash;
  std::string_view conversion = kConversion;
  std::string_view manifest = {};
  std::string_view manifest_file = {};
  // These two are set by CryptomattesIn.
  std::string own_name = {};           // Without the view layer.
  std::vector<ChannelRef> ranks = {};  // ID and coverage by turns.

  bool is_declared() const { return !prefix.empty(); }
  // Where `manifest_file` is found, for the file `image`; else empty.
  std::string SidecarOf(const std::string& image) const;
  // The manifest, from the header or else from its file beside `image`. One that is missing or damaged has no names.
  // `text` is given a valid one's JSON.
  Manifest ReadManifest(const std::string& image, std::string* text = nullptr) const;
};

std::vector<Cryptomatte> DeclaredCryptomattes(std::span<const MetadataItem* const> attributes);
// Those whose layers the view layer has, and those that only their layers' names tell of.
std::vector<Cryptomatte> CryptomattesIn(const ViewLayer& layers, std::span<const MetadataItem* const> attributes);

// The bits of the float that stands for a name's hash. An ID stays as it is: Blender's manifests list hashes, and
// others IDs.
uint32_t IdFromHash(uint32_t hash);
// The same for a UTF-8 name.
uint32_t CryptomatteId(std::string_view name);

}  // namespace hdrgrade
