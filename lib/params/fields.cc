#include "params/fields.h"

#include <algorithm>

#include "base/numbers.h"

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

const Field* FieldTable::Find(std::string_view key) const {
  const auto found = std::ranges::find(fields_, key, &Field::key);
  return found == fields_.end() ? nullptr : &*found;
}

void FieldTable::Require(bool holds, const std::string& key, std::string expected) {
  if (!holds) conflicts_.push_back({FullKey(key), std::move(expected)});
}

}  // namespace hdrgrade
