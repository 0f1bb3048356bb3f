#include "hdrgrade/preset.h"

#include "api/access.h"
#include "preset/listings.h"

namespace hdrgrade {
namespace {

// Changes a copy, since other presets may share the builder and the change may throw.
template <class Change>
void Update(std::shared_ptr<const SettingsBuilder>& builder, const Change& change) {
  auto copy = builder ? std::make_shared<SettingsBuilder>(*builder) : std::make_shared<SettingsBuilder>();
  change(*copy);
  builder = std::move(copy);
}

}  // namespace

Preset::Preset() = default;
Preset::Preset(const std::string& name_or_path) { Apply(name_or_path); }

Preset& Preset::Apply(const std::string& name_or_path) {
  Update(builder_, [&](SettingsBuilder& builder) { builder.AddPreset(name_or_path); });
  return *this;
}

Preset& Preset::ApplyJson(const std::string& text) {
  Update(builder_, [&](SettingsBuilder& builder) { builder.AddText(text, "preset"); });
  return *this;
}

Preset& Preset::Set(const std::string& key, const std::string& value) {
  Update(builder_, [&](SettingsBuilder& builder) { builder.Set(key, value, "preset"); });
  return *this;
}

std::string Preset::ToJson() const { return ResolvedJson(PresetAccess::SettingsOf(*this)); }

std::vector<std::string> Preset::Warnings() const { return PresetAccess::SettingsOf(*this).warnings; }

}  // namespace hdrgrade
