#include "preset/idle_keys.h"

#include "base/format.h"
#include "base/text.h"
#include "ops/scene/exposure.h"

namespace hdrgrade {

std::map<std::string, std::string> IdleKeys(const Settings& settings, const std::vector<std::string>& keys) {
  SettingsCursor cursor(settings);
  std::map<std::string, std::vector<FieldTable::Gate>> closed;
  for (const std::string& key : keys) {
    if (const Field* field = cursor.table().Find(key)) closed[key] = cursor.table().GatesOf(*field);
  }
  const auto drop_open_gates = [&] {
    for (auto& [key, gates] : closed) std::erase_if(gates, [](const FieldTable::Gate& gate) { return gate.is_open(); });
  };
  drop_open_gates();
  for (const int64_t frame : settings.ExtremeFrames()) {
    cursor.MoveTo(frame);
    drop_open_gates();
  }
  std::map<std::string, std::string> idle;
  for (const auto& [key, gates] : closed) {
    std::vector<std::string> conditions;
    for (const FieldTable::Gate& gate : gates) conditions.push_back(gate.when);
    if (!gates.empty()) idle[key] = Join(conditions, ", and ");
  }
  return idle;
}

void IdleKeyReview::Add(const Settings& settings) {
  if (settings.given.empty()) return;
  std::vector<std::string> all;
  for (const auto& [name, keys] : settings.given) all.insert(all.end(), keys.begin(), keys.end());
  const auto idle = IdleKeys(settings, all);
  for (const auto& [name, keys] : settings.given) {
    std::vector<std::string> own;
    for (const std::string& key : keys) {
      if (const auto found = idle.find(key); found != idle.end()) own.push_back(found->second);
    }
    if (own.size() < keys.size()) acting_.insert(name);
    reasons_.emplace(name, Join(own, ", or "));
  }
}

std::vector<std::string> IdleKeyReview::Warnings() const {
  std::vector<std::string> warnings;
  for (const auto& [name, reason] : reasons_) {
    if (!acting_.contains(name)) warnings.push_back(fmt::format("{} has no effect: it acts when {}", name, reason));
  }
  return warnings;
}

Settings AsUsed(Settings settings, std::string_view view, std::string_view format) {
  settings.look = settings.look.WithView(view);
  settings.output.format = format;
  const bool shows_meter = std::ranges::count(settings.look.needs().settings, std::type_index(typeid(Exposure))) > 0;
  return shows_meter ? WithMetering(std::move(settings)) : settings;
}

Settings WithMetering(Settings settings) {
  if (auto& exposure = settings.look.get<Exposure>(); !exposure.meters()) {
    exposure.enabled = true;
    exposure.mode = Exposure::Mode::kHistogram;
  }
  return settings;
}

}  // namespace hdrgrade
