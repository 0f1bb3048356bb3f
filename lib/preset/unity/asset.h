// A file in Unity's text serialisation, as a list of objects. Every fault is a usage error that names the file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "preset/unity/yaml_module.h"

namespace hdrgrade::unity {

inline constexpr uint64_t kMaxAssetBytes = uint64_t{16} << 20;

// Whether the file is meant as one of Unity's, rather than as JSON.
bool IsAsset(std::string_view bytes, const std::string& path);
// A scene may be too large to read, so it is known by its name, unless it starts as JSON does.
void RefuseSceneName(const std::string& path);

// A place in an asset, with the words for refusing what stands there. The asset must outlive it.
class Value {
 public:
  Value(const YamlNode& node, const std::string& source, std::string path)
      : node_(&node), source_(&source), path_(std::move(path)) {}

  // Nothing if this is no map, or lacks the key.
  std::optional<Value> Find(std::string_view key) const;
  Value At(std::string_view key) const;
  std::vector<Value> Items() const;
  // A finite number that a float can hold.
  double Number() const;
  double NumberAt(std::string_view key, double otherwise) const;
  // Empty if the key is absent, or holds no plain value.
  std::string_view TextAt(std::string_view key) const;

  const YamlNode& node() const { return *node_; }
  // The same place, under another name in messages.
  Value Called(std::string path) const { return {*node_, *source_, std::move(path)}; }
  [[noreturn]] void Refuse(const std::string& cause) const;

 private:
  std::string Shown() const;

  const YamlNode* node_;
  const std::string* source_;
  std::string path_;
};

class Asset {
 public:
  struct Object {
    std::optional<int64_t> id;
    std::string_view type;  // Such as MonoBehaviour.
    Value fields;
  };

  Asset(std::string_view bytes, std::string source);
  Asset(const Asset&) = delete;
  Asset& operator=(const Asset&) = delete;

  const std::string& source() const { return source_; }
  const std::vector<Object>& objects() const { return objects_; }
  bool is_blank() const { return documents_.empty(); }

 private:
  std::string source_;
  std::vector<YamlNode> documents_;
  std::vector<Object> objects_;
};

}  // namespace hdrgrade::unity
