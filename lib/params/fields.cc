#include "params/fields.h"

#include <algorithm>
#include <utility>

#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

bool IsUnder(std::string_view key, std::string_view section) {
  return key.starts_with(section) && (key.size() == section.size() || key[section.size()] == '.');
}

}  // namespace

field::Choice field::OneOf(std::string* value, const std::vector<std::string>& names) {
  return {names, [value, names] { return Size(std::find(names.begin(), names.end(), *value) - names.begin()); },
          [value, names](size_t index) { *value = names[index]; }};
}

field::Choice field::OutputSpace(std::string* value) {
  return OneOf(value, {kAuto, "srgb", "display_p3", "rec709", "rec2100_pq", "rec2100_hlg", "lin_rec709", "lin_p3d65",
                       "lin_rec2020", "acescg", "aces2065_1"});
}

Field& FieldTable::Add(const std::string& key, Field::Slot slot, std::string doc) {
  return fields_.emplace_back(Field{FullKey(key), std::move(slot), std::move(doc)});
}

Field& FieldTable::AddAlias(const std::string& key, const std::string& main_key) {
  Field& alias = Add(key, Find(main_key)->slot, "Another name for " + main_key + ".");
  alias.same_as = main_key;
  return alias;
}

void FieldTable::AddOptional(const std::string& key, bool* present, std::string doc,
                             const std::function<void()>& describe) {
  Add(key, field::Presence{present}, std::move(doc));
  const size_t first = fields_.size();
  const std::string outer = std::exchange(section_, FullKey(key));
  describe();
  section_ = outer;
  for (size_t i = first; i < fields_.size(); ++i) fields_[i].presence = present;
}

void FieldTable::MarkMeasuredFrom(size_t first) {
  for (size_t i = first; i < fields_.size(); ++i) fields_[i].Affects(MeasurementSet::All());
}

void FieldTable::MarkMeasuredUnder(Keys keys) {
  for (Field& field : fields_) {
    if (std::ranges::any_of(keys, [&](std::string_view key) { return IsUnder(field.key, key); }))
      field.Affects(MeasurementSet::All());
  }
}

void FieldTable::RequireEntry(const std::string& list, const std::string& name, const std::string& key) {
  if (name.empty()) return;
  const std::vector<std::string> names = std::get<field::NamedList>(Find(list)->slot).names();
  auto entry = std::ranges::find(names, name);
  if (entry == names.end()) entry = std::ranges::find(names, FoldName(name), FoldName);
  if (entry != names.end()) {
    Use({list + "." + *entry});
    return;
  }
  Require([] { return false; }, key,
          "a name from the list " + list + ", which has no " + name.substr(0, field::NamedList::kMaxNameBytes) +
              (names.empty() ? "" : "; it has " + Join(names)));
}

const Field* FieldTable::Find(std::string_view key) const {
  const auto found = std::ranges::find(fields_, key, &Field::key);
  return found == fields_.end() ? nullptr : &*found;
}

void FieldTable::Require(Condition holds, const std::string& key, std::string expected) {
  rules_.push_back({std::move(holds), FullKey(key), std::move(expected)});
}

const FieldTable::Rule* FieldTable::BrokenRule() const {
  const auto broken = std::ranges::find_if(rules_, [](const Rule& rule) { return !rule.holds(); });
  return broken == rules_.end() ? nullptr : &*broken;
}

void FieldTable::ActIf(Keys keys, Condition holds, std::string when) {
  const Gate gate{std::move(holds), std::move(when)};
  for (const std::string_view key : keys) gates_.push_back({FullKey(std::string(key)), 0, gate});
}

void FieldTable::RestActIf(const Condition& holds, const std::string& when) {
  gates_.push_back({section_, fields_.size(), {holds, when}});
  if (section_ == operator_section_)
    ActIf(
        {"enabled"}, [holds, enabled = operator_enabled_] { return !*enabled || holds(); }, when);
}

void FieldTable::ActIfUsed(Keys keys, const std::string& when) {
  for (const std::string_view key : keys) gates_.push_back({std::string(key), 0, {nullptr, when}});
}

void FieldTable::Use(Keys keys, const Condition& holds) {
  for (const std::string_view key : keys) uses_.emplace_back(key, holds);
}

std::vector<FieldTable::Gate> FieldTable::GatesOf(const Field& field) const {
  const Field& main = field.same_as.empty() ? field : *Find(field.same_as);
  const auto is_used = [this, &main] {
    return std::ranges::any_of(uses_, [&](const auto& use) { return IsUnder(main.key, use.first) && use.second(); });
  };
  std::vector<Gate> gates;
  for (const auto& [under, first_field, gate] : gates_) {
    if (Size(&main - fields_.data()) < first_field || (main.ignores_section && under != main.key)) continue;
    if (IsUnder(main.key, under)) gates.push_back({gate.is_open ? gate.is_open : is_used, gate.when});
  }
  return gates;
}

}  // namespace hdrgrade
