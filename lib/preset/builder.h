// Layers presets and single keys into settings. Every fault is a usage error that names its source and key.
#pragma once

#include <filesystem>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <set>
#include <string>
#include <vector>

#include "preset/settings.h"

namespace hdrgrade {

inline constexpr uint64_t kMaxPresetBytes = uint64_t{1} << 20;

std::vector<std::string> BuiltInPresetNames();
// In any spelling. Such a name outranks a file's.
bool IsBuiltInPreset(const std::string& name);

class SettingsBuilder {
 public:
  // A built-in preset's name, or else the path of a JSON preset or a Unity profile.
  void AddPreset(const std::string& name_or_path);
  // A preset's text. Paths in it are relative to the current folder.
  void AddText(const std::string& text, const std::string& source);
  // One that has been parsed already. Paths in it are relative to `folder`.
  void AddParsed(const nlohmann::ordered_json& preset, const std::string& source, const std::filesystem::path& folder);
  // The value is JSON, or else a string.
  void Set(const std::string& key, const std::string& value, const std::string& source = "--set");
  // The value is a string, whatever it looks like.
  void SetString(const std::string& key, const std::string& value, const std::string& source);
  void SetJson(const std::string& key, const nlohmann::ordered_json& value, const std::string& source);
  // Brightens whatever the exposure is, even one that is switched off.
  void AddStops(double stops, const std::string& source);

  // Checks the rules between keys.
  Settings Build() const;
  // Without that check.
  const Settings& so_far() const { return settings_; }
  // The keys that have been given a value, and not null since, each with where it was last set.
  const std::map<std::string, std::string>& sources() const { return sources_; }
  const std::vector<std::string>& preset_files() const { return settings_.preset_files; }

 private:
  struct Layer;

  void Extend(const std::string& name_or_path, const Layer* parent);
  void AddLayer(const std::string& bytes, Layer& layer);
  void AddJson(const nlohmann::ordered_json& preset, Layer& layer);
  void Apply(const nlohmann::ordered_json& keys, Layer& layer);

  Settings settings_;
  std::map<std::string, std::string> sources_;
  int layers_read_ = 0;
};

}  // namespace hdrgrade
