#include "io/layers/cryptomatte.h"

#include <bit>
#include <filesystem>
#include <map>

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

// As it is written; else with Windows' separators; else beside the image, to which a render's files are often moved.
std::string ReadSidecar(const std::string& image, std::string name) {
  const fs::path folder = fs::path(image).parent_path();
  const fs::path written = folder / name;
  std::replace(name.begin(), name.end(), '\\', '/');
  for (const fs::path& path : {written, folder / name, folder / fs::path(name).filename()}) {
    if (std::error_code error; fs::is_regular_file(path, error)) return ReadWholeFile("." / path, Manifest::kMaxBytes);
  }
  FailFile(written.string(), "no such file");
}

}  // namespace

uint32_t CryptomatteId(std::string_view name) {
  constexpr uint32_t kExponentBits = 0x7F800000;
  constexpr uint32_t kLowestExponentBit = 0x00800000;
  const uint32_t hash = MurmurHash3(name);
  // No ID is denormal, infinite or NaN.
  const uint32_t exponent = hash & kExponentBits;
  return exponent == 0 || exponent == kExponentBits ? hash ^ kLowestExponentBit : hash;
}

Manifest Cryptomatte::ReadManifest(const std::string& image, std::string* text) const {
  std::string fault = "is missing";
  try {
    const bool is_embedded = !Trim(manifest).empty();
    if (is_embedded || !manifest_file.empty()) {
      const std::string decoded =
          is_embedded ? DecodeTextFile(manifest) : DecodeTextFile(ReadSidecar(image, std::string(manifest_file)));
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
  static constexpr std::array<std::pair<std::string_view, std::string_view Cryptomatte::*>, 5> kFields = {
      {{"name", &Cryptomatte::name},
       {"hash", &Cryptomatte::hash},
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
    for (const auto& [key, member] : kFields) {
      if (name.substr(prefix.size()) == key && !value.empty())
        by_prefix.try_emplace(prefix, Cryptomatte{prefix}).first->second.*member = value;
    }
  }
  std::vector<Cryptomatte> declared;
  for (const auto& [prefix, cryptomatte] : by_prefix) {
    if (!cryptomatte.name.empty()) declared.push_back(cryptomatte);
  }
  return declared;
}

std::vector<Cryptomatte> CryptomattesIn(const ViewLayer& layers, std::span<const MetadataItem* const> attributes) {
  std::map<std::string, const ViewLayer::Member*> by_name;
  for (const ViewLayer::Member& member : layers.members) {
    by_name.emplace(member.layer->base, &member);
    // A part's name may repeat the layer's, or stand in front of it.
    by_name.emplace(LastComponent(member.layer->base), &member);
  }
  std::map<std::string_view, Cryptomatte> found;
  for (Cryptomatte& cryptomatte : DeclaredCryptomattes(attributes)) {
    for (int level = 0;; ++level) {
      const auto entry = by_name.find(fmt::format("{}{:02}", Lower(cryptomatte.name), level));
      if (entry == by_name.end()) break;
      const auto& [name, layer] = *entry->second;
      if (level == 0) cryptomatte.own_name = name.substr(0, name.size() - 2);
      const auto [red, green, blue] = layer->Rgb();
      for (const auto& [id, coverage] : {std::pair(red, green), std::pair(blue, layer->Alpha())}) {
        if (id && coverage) cryptomatte.ranks.insert(cryptomatte.ranks.end(), {*id, *coverage});
      }
    }
    if (!cryptomatte.ranks.empty()) found.emplace(cryptomatte.name, cryptomatte);
  }
  std::vector<Cryptomatte> sorted;
  sorted.reserve(found.size());
  for (auto& [name, cryptomatte] : found) sorted.push_back(std::move(cryptomatte));
  return sorted;
}

}  // namespace hdrgrade
