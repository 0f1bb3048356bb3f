#include "preset/assignment.h"

#include <algorithm>

#include "base/fail.h"
#include "base/json.h"
#include "base/text.h"
#include "preset/listings.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

// The keys and sections directly under `prefix`, which is empty or ends in a dot.
std::vector<std::string> NamesUnder(const FieldTable& table, const std::string& prefix) {
  std::vector<std::string> names;
  if (prefix.empty()) names = {"version", "extends"};
  for (const Field& field : table.fields()) {
    if (!field.key.starts_with(prefix)) continue;
    const std::string name = field.key.substr(prefix.size(), field.key.find('.', prefix.size()) - prefix.size());
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

[[noreturn]] void FailUnknownKey(const FieldTable& table, const std::string& key, const std::string& source) {
  std::string prefix;
  std::string_view name;
  const auto parts = Split(key, '.');
  for (size_t i = 0; i < parts.size(); ++i) {
    name = parts[i];
    if (i + 1 == parts.size() || NamesUnder(table, prefix + std::string(name) + ".").empty()) break;
    prefix += std::string(name) + ".";
  }
  const std::vector<std::string> names = NamesUnder(table, prefix);
  std::string nearest = NearestName(name, names);
  if (!nearest.empty()) nearest.insert(0, prefix);
  if (key.size() > prefix.size() + name.size()) {
    const std::string inner =
        NearestName(key.substr(prefix.size() + name.size() + 1), NamesUnder(table, nearest + "."));
    if (!inner.empty()) nearest += "." + inner;
  }
  // A right name at the wrong depth is likelier than a misspelling.
  for (const Field& field : table.fields()) {
    if (!field.key.starts_with(prefix) || !field.key.ends_with("." + key.substr(prefix.size()))) continue;
    nearest = field.key;
    // Of several, one that is always in force is likelier than one that is not set at first.
    if (!std::holds_alternative<field::OptionalNumber>(field.slot)) break;
  }
  FailUsage("{}: unknown key {}{} Expected one of {}", source, key.substr(0, 200), DidYouMean(nearest, "."),
            Join(names));
}

bool IsEntryName(std::string_view name) {
  return !name.empty() && name.size() <= field::NamedList::kMaxNameBytes && std::ranges::all_of(name, [](char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
}

class Assigner {
 public:
  Assigner(KeySource& from, Settings& settings) : from_(from), settings_(settings), table_(settings.Describe()) {}

  void Assign(const std::string& key, const Json& value) {
    const size_t dot = key.find('.');
    const std::string top = FoldName(key.substr(0, dot));
    const Field* field = table_.Find(top);
    if (field == nullptr || !std::holds_alternative<field::NamedList>(field->slot)) {
      AssignBelow("", "", FoldName(key), value);
    } else if (dot == std::string::npos) {
      AssignList(top, value);
    } else {
      AssignInList(top, key.substr(dot + 1), value);
    }
  }

 private:
  // Keys start with `entry`, which in the sample settings is `sample`. Both are empty outside a list.
  void AssignBelow(const std::string& entry, const std::string& sample, const std::string& rest, const Json& value) {
    const std::string key = entry + rest;
    if (const Field* field = table_.Find(key)) {
      if (!std::holds_alternative<field::Presence>(field->slot)) {
        AssignField(*field, sample + rest, value);
        return;
      }
      ReadValue(*field, value, from_.source, {});
      from_.news[key] = !value.is_null();
      if (!value.is_object() && !value.is_null()) return;
    }
    const std::vector<std::string> names = NamesUnder(table_, key + ".");
    if (names.empty()) FailUnknownKey(table_, key, from_.source);
    if (value.is_null()) {
      for (const std::string& inner : names) AssignBelow(entry, sample, fmt::format("{}.{}", rest, inner), value);
      return;
    }
    RequireObject(key, value);
    for (const auto& inner : value.items())
      AssignBelow(entry, sample, rest + "." + FoldName(inner.key()), inner.value());
  }

  void AssignField(const Field& field, const std::string& sample_key, const Json& value) {
    Claim(field.key);
    from_.news[field.key] = !value.is_null();
    if (!field.overrules.empty() && !from_.keys.contains(field.overrules))
      *std::get<field::Flag>(table_.Find(field.overrules)->slot).value = value.is_null();
    if (field.presence != nullptr && !value.is_null()) *field.presence = true;
    const auto twin = std::ranges::find_if(table_.fields(), [&](const Field& other) {
      return &other != &field && other.main_key() == field.main_key() && from_.keys.contains(other.key);
    });
    if (twin == table_.fields().end()) {
      Store(field, sample_key, value);
      return;
    }
    // `preset show` gives a setting under both its names. One that is at its default does not count.
    if (value.is_null() || value == DefaultAt(field.key)) return;
    if (ValueIn(settings_, *twin) == DefaultAt(twin->key)) {
      Store(field, sample_key, value);
      return;
    }
    const Json before = ValueIn(settings_, field);
    Store(field, sample_key, value);
    if (ValueIn(settings_, field) == before) return;
    // A script that knows only the older name may have changed that.
    const Field& older = field.same_as.empty() ? *twin : field;
    if (&older != &field) Store(field, sample_key, before);
    settings_.warnings.push_back(fmt::format("{0}: {1} and {2} are one setting, and differ; {1} counts", from_.source,
                                             older.key, older.same_as));
  }

  void Store(const Field& field, const std::string& sample_key, const Json& value) {
    settings_.keyframes.erase(field.main_key());
    if (Keyframes::AreIn(field, value)) {
      settings_.keyframes.emplace(field.main_key(), Keyframes(field, value, from_.source));
      return;
    }
    // A share's default depends on other keys.
    if (!value.is_null() || std::holds_alternative<field::Share>(field.slot)) {
      ReadValue(field, value, from_.source, from_.folder);
    } else {
      ReadValue(field, DefaultAt(field.same_as.empty() ? sample_key : field.same_as), from_.source, {});
    }
  }

  static Json DefaultAt(const std::string& sample_key) {
    // Made once, since a preset from `preset show` has a null for every key that is not set.
    static Settings defaults = SampleSettings();
    static const FieldTable table = defaults.Describe();
    return ValueOf(*table.Find(sample_key));
  }

  // A list of entries, or an object with their names as its keys.
  void AssignList(const std::string& list, const Json& value) {
    if (value.is_null()) {
      for (const std::string& name : ListAt(list).names()) Remove(list, name);
    } else if (value.is_object() && !value.value(kEntryNameKey, Json()).is_string()) {
      for (const auto& item : value.items()) AssignInList(list, item.key(), item.value());
    } else if (value.is_array()) {
      for (size_t i = 0; i < value.size(); ++i) AssignEntry(list, i, value[i]);
    } else {
      ReadValue(*table_.Find(list), value, from_.source, {});
    }
  }

  void AssignEntry(const std::string& list, size_t index, const Json& entry) {
    std::vector<std::string> names;
    Json keys = Json::object();
    for (const auto& item : entry.items()) {
      if (FoldName(item.key()) != kEntryNameKey) {
        keys[item.key()] = item.value();
      } else {
        names.push_back(item.value().is_string() ? item.value().get<std::string>() : FormatJsonLine(item.value()));
        if (!item.value().is_string()) FailName(list, names.back());
      }
    }
    if (names.size() != 1) FailUsage("{}: {}[{}] needs to be an object with one name", from_.source, list, index);
    if (!IsEntryName(names.front())) FailName(list, names.front());
    Claim(list + "." + FoldName(names.front()));
    AssignInList(list, names.front(), keys);
  }

  // `path` is an entry's name, and perhaps a key in it.
  void AssignInList(const std::string& list, const std::string& path, const Json& value) {
    const size_t dot = path.find('.');
    if (dot == std::string::npos && value.is_null()) {
      Remove(list, path);
      return;
    }
    const std::string entry = list + "." + FindOrAppend(list, path.substr(0, dot));
    const std::string sample = fmt::format("{}.{}.", list, kSampleEntry);
    if (dot != std::string::npos) {
      AssignBelow(entry + ".", sample, FoldName(path.substr(dot + 1)), value);
      return;
    }
    RequireObject(entry, value);
    for (const auto& item : value.items()) AssignBelow(entry + ".", sample, FoldName(item.key()), item.value());
  }

  const field::NamedList& ListAt(const std::string& key) const {
    return std::get<field::NamedList>(table_.Find(key)->slot);
  }

  static size_t IndexOf(const std::string& name, const std::vector<std::string>& names) {
    return Size(std::ranges::find(names, FoldName(name), FoldName) - names.begin());
  }

  // Returns the name as it was first spelt.
  std::string FindOrAppend(const std::string& list, const std::string& name) {
    const std::vector<std::string> names = ListAt(list).names();
    if (const size_t index = IndexOf(name, names); index < names.size()) return names[index];
    if (!IsEntryName(name)) FailName(list, name);
    if (names.size() == ListAt(list).most)
      FailUsage("{}: {}.{} goes past the limit of {} entries", from_.source, list, name, names.size());
    ListAt(list).append(name);
    table_ = settings_.Describe();
    return name;
  }

  void Remove(const std::string& list, const std::string& name) {
    const std::vector<std::string> names = ListAt(list).names();
    const size_t index = IndexOf(name, names);
    if (index == names.size()) {
      settings_.warnings.push_back(fmt::format("{}: {} has no entry {} to remove; it has {}", from_.source, list,
                                               name.substr(0, 200), names.empty() ? "none" : Join(names)));
      return;
    }
    std::erase_if(settings_.keyframes,
                  [&](const auto& keyed) { return keyed.first.starts_with(list + "." + names[index] + "."); });
    ListAt(list).erase(index);
    table_ = settings_.Describe();
  }

  void Claim(const std::string& key) {
    if (!from_.keys.insert(key).second) FailUsage("{}: {} is repeated, expected it once", from_.source, key);
  }

  void RequireObject(const std::string& key, const Json& value) const {
    if (value.is_object()) return;
    FailUsage("{}: {} is a {}, expected an object with keys among {}", from_.source, key, value.type_name(),
              Join(NamesUnder(table_, key + ".")));
  }

  [[noreturn]] void FailName(const std::string& list, const std::string& name) const {
    FailUsage("{}: {} has the name \"{}\", expected text of up to {} letters, digits and _", from_.source, list,
              name.substr(0, 200), field::NamedList::kMaxNameBytes);
  }

  KeySource& from_;
  Settings& settings_;
  FieldTable table_;
};

}  // namespace

void AssignKeys(const Json& keys, KeySource& from, Settings& settings) {
  Assigner assigner(from, settings);
  for (const auto& item : keys.items()) assigner.Assign(item.key(), item.value());
}

void AddCompensation(double stops, const std::string& source, Settings& settings) {
  const std::string key = "exposure.compensation";
  Settings changed = settings;
  Json value = ValueIn(changed, *changed.Describe().Find(key));
  if (value.is_number()) {
    value = value.get<double>() + stops;
  } else {
    for (Json& keyframe : value[Keyframes::kKeysKey]) keyframe[1] = keyframe[1].get<double>() + stops;
  }
  KeySource from{source};
  Assigner(from, changed).Assign(key, value);
  settings = std::move(changed);
}

}  // namespace hdrgrade
