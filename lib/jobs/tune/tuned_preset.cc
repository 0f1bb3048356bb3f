#include "jobs/tune/tuned_preset.h"

#include "base/input_file.h"
#include "base/json_comments.h"
#include "base/output_file.h"
#include "base/text.h"
#include "preset/changes.h"

namespace hdrgrade {
namespace {

bool IsSamePreset(const std::string& a, const std::string& b) {
  if (IsBuiltInPreset(a) || IsBuiltInPreset(b)) return FoldName(a) == FoldName(b);
  std::error_code error;
  return std::filesystem::equivalent(a, b, error);
}

std::vector<FileStamp> StampsOf(const SettingsBuilder& builder) {
  std::vector<FileStamp> stamps;
  for (const std::string& path : builder.preset_files()) stamps.push_back(FileStamp::Of(path));
  return stamps;
}

}  // namespace

TunedPreset::TunedPreset(const TuneJob& job) : path_(job.output), folder_(std::filesystem::path(path_).parent_path()) {
  if (!Lower(path_).ends_with(".json") || FileStamp::Of(path_).kind == FileStamp::Kind::kOther)
    FailUsage("{}: tune saves a preset, so -o takes the name of a .json file", path_);
  const Json keys = ReadOwnFile();
  const size_t own_parents = parents_.size();
  AddGivenPresets(job.presets);

  const SettingsBuilder base = BaseWith("");
  for (const std::string& parent : base.preset_files()) {
    if (IsSamePreset(parent, path_))
      FailUsage("{}: a preset that it is to extend extends it, which makes a loop", path_);
  }
  SettingsBuilder builder = base;
  builder.AddParsed(keys, path_, folder_);
  const Settings start = job.with_flags(builder);
  for (const auto& [key, source] : builder.sources()) {
    if (source == path_) given_.insert(key);
  }
  for (const auto& [name, set] : start.given) given_.insert(set.begin(), set.end());
  own_ = Changes(base.so_far(), start, given_).keys();
  if (!Trim(first_text_).empty() && parents_.size() == own_parents &&
      Changes(builder.so_far(), start, {}).keys().empty())
    saved_ = With({}).text;
}

std::optional<std::string> TunedPreset::BytesOnDisk() const {
  if (FileStamp::Of(path_).kind == FileStamp::Kind::kAbsent) return std::nullopt;
  return ReadWholeFile(path_, kMaxPresetBytes);
}

// Returns its keys.
Json TunedPreset::ReadOwnFile() {
  known_bytes_ = AsUsageError("preset", [&] { return BytesOnDisk(); });
  Json keys = Json::object();
  first_text_ = DecodeTextFile(known_bytes_.value_or(""));
  // An empty file is what mktemp makes.
  if (Trim(first_text_).empty()) return keys;
  SettingsBuilder().AddPreset(path_);  // For its errors.
  const Json preset = ParseJsonFile(known_bytes_.value_or(""), path_);
  for (const auto& item : preset.items()) {
    const std::string key = FoldName(item.key());
    if (key == "$schema") head_[key] = item.value();
    if (key != "extends") keys[item.key()] = item.value();
    if (key != "extends" || item.value().is_null()) continue;
    for (const std::string name : item.value().is_array() ? item.value() : Json::array({item.value()}))
      parents_.push_back({name, IsBuiltInPreset(name) ? name : (folder_ / name).string(), IsBuiltInPreset(name)});
  }
  return keys;
}

// They go before the file's own, unless it has them already.
void TunedPreset::AddGivenPresets(const std::vector<std::string>& given) {
  std::vector<Parent> added;
  for (const std::string& preset : given) {
    if (IsSamePreset(preset, path_)) continue;
    const auto known =
        std::ranges::find_if(parents_, [&](const Parent& parent) { return IsSamePreset(parent.name_or_path, preset); });
    if (known != parents_.end()) {
      known->gives_way = false;
    } else if (IsBuiltInPreset(preset)) {
      added.push_back({preset, preset});
    } else if (FileStamp::Of(preset).kind == FileStamp::Kind::kOther) {
      FailUsage("preset {}: is no ordinary file, so {} could not extend it", preset, path_);
    } else {
      const std::string path = PathFromFolder(preset, folder_);
      added.push_back({IsBuiltInPreset(path) ? "./" + path : path, preset});
    }
  }
  parents_.insert(parents_.begin(), added.begin(), added.end());
}

std::vector<TunedPreset::Parent> TunedPreset::ParentsWith(const std::string& chosen) const {
  std::vector<Parent> parents = parents_;
  if (chosen.empty()) return parents;
  std::erase_if(parents, [](const Parent& parent) { return parent.gives_way; });
  if (parents.empty() || !IsSamePreset(parents.back().name_or_path, chosen)) parents.push_back({chosen, chosen});
  return parents;
}

SettingsBuilder TunedPreset::BaseWith(const std::string& chosen) {
  const std::lock_guard lock(mutex_);
  const auto known = bases_.find(FoldName(chosen));
  if (known != bases_.end() && StampsOf(known->second.builder) == known->second.stamps) return known->second.builder;
  SettingsBuilder builder;
  for (const Parent& parent : ParentsWith(chosen)) builder.AddPreset(parent.name_or_path);
  bases_[FoldName(chosen)] = {builder, StampsOf(builder)};
  return builder;
}

TunedPreset::Version TunedPreset::With(const Edits& edits) {
  const SettingsBuilder base = BaseWith(edits.preset);
  SettingsBuilder edited = base;
  edited.AddParsed(own_, path_, {});
  std::set<std::string> given = given_;
  for (const auto& edit : edits.values.items()) {
    edited.SetJson(edit.key(), edit.value(), "--set");
    given.erase(edit.key());
  }
  const Settings settings = edited.Build();

  Json preset = head_;
  preset["version"] = kPresetVersion;
  for (const Parent& parent : ParentsWith(edits.preset)) preset["extends"].push_back(parent.in_file);
  if (preset.contains("extends") && preset["extends"].size() == 1) preset["extends"] = Json(preset["extends"].front());
  const Changes changes(base.so_far(), settings, given);
  preset.update(changes.ForFolder(folder_));

  SettingsBuilder read_back = base;
  read_back.AddParsed(changes.keys(), path_, {});
  return {WithCommentsOf(first_text_, FormatJson(preset)), read_back.Build()};
}

bool TunedPreset::Save(const std::string& text, bool overwrites) {
  const std::lock_guard lock(mutex_);
  if (text.size() > kMaxPresetBytes) FailUsage("{}: would be longer than the limit of 1 MiB", path_);
  if (const auto bytes = overwrites ? std::nullopt : BytesOnDisk(); bytes && bytes != known_bytes_) return false;
  WriteWholeFile(path_, text);
  known_bytes_ = saved_ = text;
  return true;
}

std::optional<std::string> TunedPreset::saved() {
  const std::lock_guard lock(mutex_);
  return saved_;
}

}  // namespace hdrgrade
