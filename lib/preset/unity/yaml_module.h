// What modules/yaml.cc exports: YAML as a tree of texts, parsed by libyaml.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

struct YamlNode {
  enum class Kind { kScalar, kList, kMap };

  Kind kind = Kind::kScalar;
  int line = 0;                       // From 1.
  std::string text = {};              // A scalar's value; for the other kinds, the anchor.
  std::vector<YamlNode> inside = {};  // In a map, each key is followed by its value.
};

struct YamlLimits {
  size_t depth;
  size_t nodes;
};

struct YamlModule {
  // The documents in `text`, which is UTF-8. Aliases are refused. Throws std::runtime_error, with the line.
  std::vector<YamlNode> (*parse)(std::string_view text, YamlLimits limits);
};

}  // namespace hdrgrade
