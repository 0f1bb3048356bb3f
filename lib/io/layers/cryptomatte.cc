#include "io/layers/cryptomatte.h"

#include <algorithm>
#include <bit>
#include <filesystem>
#include <map>
#include <set>

#include "base/fail.h"
#include "base/input_file.h"
#include "base/text.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

// Austin Appleby's MurmurHash3_x86_32, with seed 0.
uint32_t MurmurHash3(std::string_view bytes) {
  const auto scrambled = [](uint32_t word) { return std::rotl(word * 0xCC9E2D51U, 15) * 0x1B873593U; };
  uint32_t hash = 0;
  size_t at = 0;
  for (; at + 4 <= bytes.size(); at += 4)
    hash = std::rotl(hash ^ scrambled(LoadLittle<uint32_t>(bytes, at)), 13) * 5 + 0xE6546B64U;
  hash ^= scrambled(LoadLittle<uint32_t>(std::string(bytes.substr(at)) + std::string(4, '\0')));
  hash ^= static_cast<uint32_t>(bytes.size());
  hash = (hash ^ (hash >> 16)) * 0x85EBCA6BU;
  hash = (hash ^ (hash >> 13)) * 0xC2B2AE35U;
  return hash ^ (hash >> 16);
}

// Nuke allows only letters, digits and underscores in a layer's name.
std::string AsNukeLayer(std::string_view name) {
  std::string plain = Lower(name);
  std::ranges::replace_if(
      plain, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); }, '_');
  return plain;
}

using MembersByName = std::map<std::string, const ViewLayer::Member*>;

// Gives the Cryptomatte the layers STEM00, STEM01 and so on, if no other has them.
void TakeRanks(const std::string& stem, const MembersByName& by_name, std::set<const Layer*>& taken,
               Cryptomatte& cryptomatte) {
  for (int level = 0;; ++level) {
    const auto entry = by_name.find(fmt::format("{}{:02}", stem, level));
    if (entry == by_name.end() || !taken.insert(entry->second->layer).second) return;
    const Layer& layer = *entry->second->layer;
    const std::string& name = entry->second->name;
    if (level == 0) cryptomatte.own_name = name.substr(0, name.size() - 2);
    const auto [red, green, blue] = layer.Rgb();
    for (const auto& [id, coverage] : {std::pair(red, green), std::pair(blue, layer.Alpha())}) {
      if (id && coverage) cryptomatte.ranks.insert(cryptomatte.ranks.end(), {*id, *coverage});
    }
  }
}

}  // namespace

uint32_t IdFromHash(uint32_t hash) {
  constexpr uint32_t kExponentBits = 0x7F800000;
  constexpr uint32_t kLowestExponentBit = 0x00800000;
  // No ID is denormal, infinite or NaN.
  const uint32_t exponent = hash & kExponentBits;
  return exponent == 0 || exponent == kExponentBits ? hash ^ kLowestExponentBit : hash;
}

uint32_t CryptomatteId(std::string_view name) { return IdFromHash(MurmurHash3(name)); }

// As it is written; else with Windows' separators; else beside the image, to which a render's files are often moved.
std::string Cryptomatte::SidecarOf(const std::string& image) const {
  const fs::path folder = fs::path(image).parent_path();
  std::string slashed(manifest_file);
  std::ranges::replace(slashed, '\\', '/');
  for (const fs::path& path : {folder / manifest_file, folder / slashed, folder / fs::path(slashed).filename()}) {
    if (std::error_code error; fs::is_regular_file(path, error)) return "." / path;
  }
  return {};
}

Manifest Cryptomatte::ReadManifest(const std::string& image, std::string* text) const {
  std::string fault = "is missing";
  try {
    const bool is_embedded = !Trim(manifest).empty();
    if (is_embedded || !manifest_file.empty()) {
      const std::string sidecar = is_embedded ? "" : SidecarOf(image);
      if (!is_embedded && sidecar.empty())
        FailFile((fs::path(image).parent_path() / manifest_file).string(), "no such file");
      const std::string decoded = is_embedded ? DecodeTextFile(manifest) : ReadTextFile(sidecar, Manifest::kMaxBytes);
      Manifest read = ParseManifest(decoded, is_embedded ? "the header" : std::string(manifest_file));
      if (text != nullptr) *text = decoded;
      if (!read.names.empty()) return read;
      fault = "is empty";
    }
  } catch (const Error& error) {
    fault = fmt::format("cannot be read ({})", error.what());
  }
  return {{}, {}, fmt::format("the manifest of its Cryptomatte {} {}", name, fault)};
}

std::vector<Cryptomatte> DeclaredCryptomattes(std::span<const MetadataItem* const> attributes) {
  static constexpr std::array<std::pair<std::string_view, std::string_view Cryptomatte::*>, 4> kFields = {
      {{"hash", &Cryptomatte::hash},
       {"conversion", &Cryptomatte::conversion},
       {"manifest", &Cryptomatte::manifest},
       {"manif_file", &Cryptomatte::manifest_file}}};
  std::map<std::string_view, Cryptomatte> by_prefix;
  for (const MetadataItem* attribute : attributes) {
    // Nuke puts "exr/" in front of what it has read.
    const std::string_view name = attribute->name;
    if (attribute->type != "string" || !(name.starts_with("cryptomatte/") || name.starts_with("exr/cryptomatte/")))
      continue;
    const std::string_view prefix = name.substr(0, name.rfind('/') + 1);
    const std::string_view value(attribute->value.data(), attribute->value.find_last_not_of('\0') + 1);
    if (value.empty()) continue;
    Cryptomatte& cryptomatte = by_prefix.try_emplace(prefix, Cryptomatte{prefix}).first->second;
    if (name.substr(prefix.size()) == "name") cryptomatte.name = value;
    for (const auto& [key, member] : kFields) {
      if (name.substr(prefix.size()) == key) cryptomatte.*member = value;
    }
  }
  std::vector<Cryptomatte> declared;
  for (const auto& [prefix, cryptomatte] : by_prefix) {
    if (!cryptomatte.name.empty()) declared.push_back(cryptomatte);
  }
  return declared;
}

std::vector<Cryptomatte> CryptomattesIn(const ViewLayer& layers, std::span<const MetadataItem* const> attributes) {
  MembersByName exact;
  MembersByName plain;
  for (const ViewLayer::Member& member : layers.members) {
    exact.emplace(member.layer->base, &member);
    // A part's name may repeat the layer's, or stand in front of it.
    exact.emplace(LastComponent(member.layer->base), &member);
    plain.emplace(AsNukeLayer(member.layer->base), &member);
  }
  std::vector<Cryptomatte> found = DeclaredCryptomattes(attributes);
  std::set<const Layer*> taken;
  for (Cryptomatte& cryptomatte : found) TakeRanks(Lower(cryptomatte.name), exact, taken, cryptomatte);
  // Through Nuke; then without the view layer, as from Blender's File Output node.
  for (const bool with_view_layer : {true, false}) {
    for (Cryptomatte& cryptomatte : found) {
      if (!cryptomatte.ranks.empty()) continue;
      const std::string own_name(LastComponent(cryptomatte.name));
      TakeRanks(AsNukeLayer(with_view_layer ? cryptomatte.name : own_name), plain, taken, cryptomatte);
      cryptomatte.own_name = own_name;
    }
  }
  for (const auto& [name, layer] : layers.members) {
    if (!name.ends_with("00") || Lower(name).find("crypto") == std::string::npos) continue;
    Cryptomatte& untagged = found.emplace_back(Cryptomatte{{}, name.substr(0, name.size() - 2)});
    TakeRanks(layer->base.substr(0, layer->base.size() - 2), exact, taken, untagged);
  }
  std::erase_if(found, [](const Cryptomatte& cryptomatte) { return cryptomatte.ranks.empty(); });
  std::ranges::stable_sort(found, {}, &Cryptomatte::name);
  return found;
}

}  // namespace hdrgrade
