#include "support/parse.h"

#include "preset/builder.h"

namespace hdrgrade {

Settings Parse(const std::string& json) {
  SettingsBuilder builder;
  builder.AddText(json, "test.json");
  return builder.Build();
}

}  // namespace hdrgrade
