#include "preset/changes.h"

#include "base/format.h"
#include "base/text.h"
#include "preset/listings.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

// Null if it is not set, though it may show as a number.
Json GivenValue(const Settings& settings, const Field& field) {
  const auto* share = std::get_if<field::Share>(&field.slot);
  const auto* number = std::get_if<field::OptionalNumber>(&field.slot);
  const bool is_unset = (share != nullptr && !*share->value) || (number != nullptr && !*number->value);
  return is_unset ? Json() : ValueIn(settings, field);
}

// What an entry that is new starts with.
Json DefaultValue(const std::string& key) {
  static Settings sample = SampleSettings();
  static const FieldTable defaults = sample.Describe();
  return GivenValue(sample, *defaults.Find(SampleKey(defaults, key)));
}

// The schema has only this form of a list, which cannot take an entry away.
Json AsListOfEntries(const Json& by_name) {
  Json list = Json::array();
  for (const auto& item : by_name.items()) {
    if (item.value().is_null()) return by_name;
    list.push_back({{kEntryNameKey, item.key()}});
    list.back().update(item.value());
  }
  return list;
}

}  // namespace

Changes::Changes(Settings base, Settings settings, const std::set<std::string>& also) {
  const FieldTable base_table = base.Describe();
  const FieldTable table = settings.Describe();
  for (const Field& field : table.fields()) {
    const Field* inherited = base_table.Find(field.key);
    if (const auto* list = std::get_if<field::NamedList>(&field.slot)) {
      AddEntries(field.key, std::get<field::NamedList>(inherited->slot).names(), list->names());
      continue;
    }
    if (!field.same_as.empty() || (field.presence != nullptr && !*field.presence)) continue;
    const Json value = GivenValue(settings, field);
    const bool is_same = value == (inherited != nullptr ? GivenValue(base, *inherited) : DefaultValue(field.key));
    if (is_same && (value.is_null() || !also.contains(field.key))) continue;
    const auto* path = std::get_if<field::Path>(&field.slot);
    const bool is_path = path != nullptr && NamesFile(*path);
    changes_.push_back({field.key, is_path ? Json(*path->value) : value, is_path});
    // Alone, the key would clear that flag.
    if (!field.overrules.empty() && ValueOf(*table.Find(field.overrules)) == true)
      changes_.push_back({field.overrules, true});
  }
}

// New entries go in before their keys do, since they may have none.
void Changes::AddEntries(const std::string& list, const std::vector<std::string>& before,
                         const std::vector<std::string>& after) {
  lists_.push_back(list);
  for (const std::string& name : before) {
    if (std::ranges::count(after, FoldName(name), FoldName) == 0)
      changes_.push_back({fmt::format("{}.{}", list, name), nullptr});
  }
  for (const std::string& name : after) {
    if (std::ranges::count(before, FoldName(name), FoldName) == 0)
      changes_.push_back({fmt::format("{}.{}", list, name), Json::object()});
  }
}

Json Changes::Nested(const std::filesystem::path* folder) const {
  Json preset = Json::object();
  for (const auto& [key, value, is_path] : changes_) {
    Json* place = &preset;
    for (const std::string_view name : Split(key, '.')) place = &(*place)[std::string(name)];
    *place = is_path && folder != nullptr ? Json(PathFromFolder(value.get<std::string>(), *folder)) : value;
  }
  for (const std::string& list : lists_) {
    if (preset.contains(list)) preset[list] = AsListOfEntries(preset[list]);
  }
  return preset;
}

std::string PathFromFolder(const std::filesystem::path& path, const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  const fs::path from = fs::absolute(folder / ".");
  const fs::path whole = fs::absolute(path);
  if (path.is_absolute() && !path.string().starts_with(fs::absolute(folder / "x").remove_filename().string()))
    return path;
  // A symbolic link on the way gives ".." another meaning.
  const fs::path relative = whole.lexically_normal().lexically_relative(from.lexically_normal());
  std::error_code error;
  return fs::weakly_canonical(from / relative, error) == fs::weakly_canonical(whole, error) ? relative : whole;
}

}  // namespace hdrgrade
