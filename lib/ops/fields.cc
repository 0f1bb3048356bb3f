#include "ops/fields.h"

#include <algorithm>

#include "base/numbers.h"

namespace hdrgrade {

field::Choice field::OneOf(std::string* value, const std::vector<std::string>& names) {
  return {names, [value, names] { return Size(std::find(names.begin(), names.end(), *value) - names.begin()); },
          [value, names](size_t index) { *value = names[index]; }};
}

void FieldTable::Add(const std::string& key, Field::Slot slot, std::string doc) {
  fields_.push_back({FullKey(key), std::move(slot), std::move(doc)});
}

void FieldTable::Require(bool holds, const std::string& key, std::string expected) {
  if (!holds) conflicts_.push_back({FullKey(key), std::move(expected)});
}

}  // namespace hdrgrade
