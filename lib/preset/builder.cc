#include "preset/builder.h"

#include <algorithm>
#include <utility>

#include "base/embedded.h"
#include "base/fail.h"
#include "base/input_file.h"
#include "base/json.h"
#include "base/text.h"
#include "ops/scene/exposure.h"
#include "preset/assignment.h"
#include "preset/listings.h"
#include "preset/unity/asset.h"
#include "preset/unity/import.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxExtendsLevels = 16;
// Lists in `extends` could otherwise multiply level by level.
constexpr int kMaxLayersRead = 1000;

std::string StemOf(const EmbeddedFile& file) { return fs::path(file.name).stem(); }

const EmbeddedFile* FindBuiltIn(const std::string& name) {
  for (const EmbeddedFile& file : EmbeddedPresets()) {
    if (FoldName(StemOf(file)) == FoldName(name)) return &file;
  }
  return nullptr;
}

std::string ReadPresetFile(const fs::path& path, const std::string& context) {
  unity::RefuseSceneName(path);
  const uint64_t limit = Lower(path.extension().string()) == ".json" ? kMaxPresetBytes : unity::kMaxAssetBytes;
  return AsUsageError(context, [&] { return ReadWholeFile(path, limit); });
}

void CheckVersion(const Json& value, const std::string& source) {
  const std::string text = value.is_string() ? value.get<std::string>() : FormatJsonLine(value);
  const double version = ParseNumber(text).value_or(0);
  if (version == kPresetVersion) return;
  FailUsage("{}: version is {}, expected {}{}", source, text.substr(0, 40), kPresetVersion,
            version > kPresetVersion ? "; the preset needs a newer hdrgrade" : "");
}

}  // namespace

// One preset, or one key from the command line.
struct SettingsBuilder::Layer : KeySource {
  std::string identity = {};
  const Layer* parent = nullptr;
};

std::vector<std::string> BuiltInPresetNames() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : EmbeddedPresets()) names.push_back(StemOf(file));
  return names;
}

bool IsBuiltInPreset(const std::string& name) { return FindBuiltIn(name) != nullptr; }

void SettingsBuilder::AddPreset(const std::string& name_or_path) {
  layers_read_ = 0;
  Extend(name_or_path, nullptr);
}

void SettingsBuilder::AddText(const std::string& text, const std::string& source) {
  layers_read_ = 0;
  Layer layer{{source}};
  AddLayer(text, layer);
}

void SettingsBuilder::AddParsed(const Json& preset, const std::string& source, const fs::path& folder) {
  layers_read_ = 0;
  Layer layer{{source, folder}};
  AddJson(preset, layer);
}

void SettingsBuilder::Extend(const std::string& name_or_path, const Layer* parent) {
  const EmbeddedFile* built_in = FindBuiltIn(name_or_path);
  const fs::path path = parent != nullptr ? parent->folder / name_or_path : fs::path(name_or_path);
  const std::string context = parent != nullptr ? parent->source + ": extends" : "preset";
  std::error_code error;
  Layer layer{{path, path.parent_path()}, fs::weakly_canonical(path, error), parent};
  if (built_in != nullptr) {
    layer = {{"preset " + StemOf(*built_in)}, std::string(built_in->name), parent};
  } else if (path != "-" && !fs::exists(path, error) && !error) {
    const auto names = BuiltInPresetNames();
    FailUsage("{} {}: no such file, and no built-in preset of that name{} The built-in ones are {}", context,
              path.string(), DidYouMean(NearestName(path.stem().string(), names), "."), Join(names));
  }

  if (built_in == nullptr) settings_.preset_files.push_back(path);

  std::string chain = layer.source;
  int levels = 0;
  for (const Layer* above = parent; above != nullptr; above = above->parent, ++levels) {
    chain.insert(0, above->source + " -> ");
    if (!layer.identity.empty() && above->identity == layer.identity) FailUsage("{} makes a loop: {}", context, chain);
  }
  if (levels > kMaxExtendsLevels) FailUsage("{} goes deeper than the limit of {} levels", context, kMaxExtendsLevels);
  if (++layers_read_ > kMaxLayersRead) FailUsage("{} reads more than the limit of {} presets", context, kMaxLayersRead);
  AddLayer(built_in != nullptr ? std::string(built_in->text) : ReadPresetFile(path, context), layer);
}

void SettingsBuilder::AddLayer(const std::string& bytes, Layer& layer) {
  if (!unity::IsAsset(bytes, layer.source)) {
    if (bytes.size() > kMaxPresetBytes) FailUsage("{}: longer than the limit of 1 MiB", layer.source);
    AddJson(ParseJsonFile(bytes, layer.source), layer);
    return;
  }
  const unity::Import imported = unity::ImportProfile(bytes, layer.source);
  settings_.warnings.insert(settings_.warnings.end(), imported.warnings.begin(), imported.warnings.end());
  AddJson(ParseJson(imported.preset, layer.source), layer);
}

void SettingsBuilder::AddJson(const Json& preset, Layer& layer) {
  if (!preset.is_object()) FailUsage("{}: holds a JSON {}, expected an object", layer.source, preset.type_name());
  for (const auto& item : preset.items()) {
    if (FoldName(item.key()) == "version") CheckVersion(item.value(), layer.source);
  }
  for (const auto& item : preset.items()) {
    if (FoldName(item.key()) != "extends" || item.value().is_null()) continue;
    for (const Json& base : item.value().is_array() ? item.value() : Json::array({item.value()})) {
      if (!base.is_string())
        FailUsage("{}: extends holds a {}, expected a name or path, or a list of them", layer.source, base.type_name());
      Extend(base.get<std::string>(), &layer);
    }
  }
  Json keys = Json::object();
  for (const auto& item : preset.items()) {
    const std::string key = FoldName(item.key());
    if (key != "$schema" && key != "version" && key != "extends") keys[item.key()] = item.value();
  }
  Apply(keys, layer);
}

void SettingsBuilder::Apply(const Json& keys, Layer& layer) {
  AssignKeys(keys, layer, settings_);
  for (const auto& [assigned, has_value] : std::exchange(layer.news, {})) {
    sources_.erase(assigned);
    if (has_value) sources_[assigned] = layer.source;
  }
}

void SettingsBuilder::Set(const std::string& key, const std::string& value, const std::string& source) {
  const std::string name(Trim(key));
  Settings sample = SampleSettings();
  const FieldTable table = sample.Describe();
  const Field* field = table.Find(SampleKey(table, FoldName(name)));
  const bool takes_list = field != nullptr && std::holds_alternative<field::Texts>(field->slot);
  const bool takes_text = takes_list || (field != nullptr && (std::holds_alternative<field::Text>(field->slot) ||
                                                              std::holds_alternative<field::Path>(field->slot)));
  Json parsed = value;
  try {
    parsed = ParseJson(value, source);
  } catch (const Error&) {
    if (value.starts_with('{') && !takes_text) throw;
  }
  const bool is_list = takes_list && parsed.is_array() && !parsed.empty() && parsed.front().is_string();
  SetJson(name, takes_text && !is_list && !parsed.is_string() && !parsed.is_null() ? Json(value) : parsed, source);
}

void SettingsBuilder::SetString(const std::string& key, const std::string& value, const std::string& source) {
  SetJson(key, value, source);
}

void SettingsBuilder::SetJson(const std::string& key, const Json& value, const std::string& source) {
  Layer layer{{source}};
  Json keys;
  keys[key] = value;
  Apply(keys, layer);
}

void SettingsBuilder::AddStops(double stops, const std::string& source) {
  Exposure& exposure = settings_.look.get<Exposure>();
  if (!exposure.enabled) {
    exposure = {};
    std::erase_if(settings_.keyframes, [](const auto& keyed) { return keyed.first.starts_with("exposure."); });
  }
  AddCompensation(stops, source, settings_);
}

Settings SettingsBuilder::Build() const {
  Settings settings = settings_;
  const FieldTable table = settings.Describe();
  if (const FieldTable::Rule* rule = table.BrokenRule()) {
    const auto source = sources_.find(rule->key);
    FailRule(table, *rule, source != sources_.end() ? source->second : "preset");
  }
  if (settings.keyframes.empty()) return settings;
  SettingsCursor cursor(settings);
  for (const int64_t frame : settings.KeyedFrames()) cursor.MoveTo(frame);
  return settings;
}

}  // namespace hdrgrade
