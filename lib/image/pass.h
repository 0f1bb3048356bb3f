#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

namespace hdrgrade {

// Names or globs. A name that exists as it is written is no glob.
using Pattern = std::vector<std::string>;

// Asks a reader for channels besides the picture.
struct PassRequest {
  enum class Role {
    kDepth,        // One channel of data.
    kChannel,      // Likewise, and always by its name.
    kLights,       // Red, green and blue of each light group, or other colour layer, that the pattern matches.
    kLightGroups,  // The same for every light group.
    kCryptomatte,  // ID and coverage of each rank, and the IDs that the pattern matches.
    kNormal,       // X, Y and Z. With "auto", none if the file has none.
    kAlbedo,       // Red, green and blue. Likewise, with a warning.
    kFieldOfView,  // No channel: only that the file's camera has one.
  };

  Role role = Role::kDepth;
  std::string name = "auto";  // A channel, a layer or a Cryptomatte. With "auto" it is found by its role.
  // For messages: who asks, and the preset key that holds `name` or `pattern`.
  std::string user = {};
  std::string key = {};
  Pattern pattern = {};
  std::string kind = {};  // What a Cryptomatte tells apart: "object", "material" or "asset".
  bool optional = false;  // What the file lacks is left out.

  bool is_light() const { return role == Role::kLights || role == Role::kLightGroups; }
  std::string Purpose() const {
    if (role == Role::kDepth) return user + " needs a depth pass";
    if (role == Role::kChannel) return user + " needs the channel " + name;
    if (role == Role::kNormal || role == Role::kAlbedo) return user + " needs the layer " + name;
    if (role == Role::kFieldOfView) return user + " needs the camera's field of view";
    return user + (is_light() ? " needs a light group" : " needs a Cryptomatte");
  }
  // What is asked for, such as "depth" or "object sofa".
  std::string InWords() const {
    constexpr std::array kRoles = {"depth", "channel", "light group", "every light group",
                                   "",      "normals", "albedo",      "field of view"};
    std::string words = role == Role::kCryptomatte ? kind : kRoles[static_cast<size_t>(role)];
    if (name != "auto" && role != Role::kCryptomatte) words += " " + name;
    for (size_t i = 0; i < pattern.size() && role != Role::kLightGroups; ++i)
      words += (i == 0 ? " " : " and ") + pattern[i];
    return words;
  }
  // Two operators that ask for the same channels share them, so `user` and `key` do not count.
  bool operator==(const PassRequest& other) const {
    return std::tie(role, name, pattern, kind, optional) ==
           std::tie(other.role, other.name, other.pattern, other.kind, other.optional);
  }
};

// What a reader has found.
struct Pass {
  PassRequest request;
  std::vector<int> planes = {};    // Indices into ImageSpec::planes, in the order that the role gives.
  std::vector<uint32_t> ids = {};  // Rising.
};

}  // namespace hdrgrade
