#include "ops/scene/geometry.h"

namespace hdrgrade {

void Geometry::Describe(FieldTable& table) {
  table.Section("input");
  table.Add("depth", field::Text{&depth}, "The channel or layer that holds depth.");
}

}  // namespace hdrgrade
