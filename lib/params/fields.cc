#include "params/fields.h"

#include <algorithm>
#include <utility>

#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {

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

void FieldTable::ShapeAllFrom(size_t first) {
  for (size_t i = first; i < fields_.size(); ++i) fields_[i].Shapes(MeasurementSet::All());
}

void FieldTable::ShapeAllUnder(std::initializer_list<std::string_view> keys) {
  for (Field& field : fields_) {
    const auto holds_it = [&](std::string_view key) { return (field.key + ".").starts_with(std::string(key) + "."); };
    if (std::ranges::any_of(keys, holds_it)) field.Shapes(MeasurementSet::All());
  }
}

void FieldTable::RequireEntry(const std::string& list, const std::string& name, const std::string& key) {
  if (name.empty()) return;
  const std::vector<std::string> names = std::get<field::NamedList>(Find(list)->slot).names();
  Require(std::ranges::count(names, FoldName(name), FoldName) > 0, key,
          "a name from the list " + list + ", which has no " + name.substr(0, field::NamedList::kMaxNameBytes) +
              (names.empty() ? "" : "; it has " + Join(names)));
}

const Field* FieldTable::Find(std::string_view key) const {
  const auto found = std::ranges::find(fields_, key, &Field::key);
  return found == fields_.end() ? nullptr : &*found;
}

void FieldTable::Require(bool holds, const std::string& key, std::string expected) {
  if (!holds) conflicts_.push_back({FullKey(key), std::move(expected)});
}

}  // namespace hdrgrade
