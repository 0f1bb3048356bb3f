#include "preset/used_settings.h"

#include "base/json.h"
#include "base/text.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

// A curve may run to many kilobytes.
std::string ShortJsonOf(const Field& field) {
  constexpr size_t kMostBytes = 64;
  const std::string json = FormatJsonLine(ValueOf(field));
  return json.size() > kMostBytes ? HashText(json) : json;
}

// By SampleKey.
const std::map<std::string, std::string>& DefaultJsons() {
  static const auto defaults = [] {
    Settings sample = SampleSettings();
    const FieldTable table = sample.Describe();
    std::map<std::string, std::string> all;
    for (const Field& field : table.fields()) all[field.key] = ShortJsonOf(field);
    return all;
  }();
  return defaults;
}

std::string StepInWords(const Step& step) {
  std::string words = step.name;
  for (const PassRequest& pass : step.needs.passes) words += ", " + pass.InWords();
  return words + "\n";
}

}  // namespace

UsedSettings::UsedSettings(const Settings& settings, MeasurementSet measurements)
    : measurements_(measurements), is_keyed_(!settings.keyframes.empty()), cursor_(settings) {
  const FieldTable& table = cursor_.table();
  for (const Field& field : table.fields()) {
    // The order of a list's entries shows in that of their keys.
    if (field.is_indirect || !field.same_as.empty() || std::holds_alternative<field::NamedList>(field.slot)) continue;
    entries_.push_back({&field, table.GatesOf(field), ShortJsonOf(field),
                        &DefaultJsons().at(SampleKey(table, field.key)), settings.keyframes.contains(field.key)});
  }
}

std::shared_ptr<const UsedSettings::Values> UsedSettings::At(std::optional<int64_t> frame) {
  const std::lock_guard lock(mutex_);
  if (last_ && !is_keyed_) return last_;
  cursor_.MoveTo(frame);
  bool is_same = last_ != nullptr;
  for (Entry& entry : entries_) {
    if (!entry.is_keyed) continue;
    const std::string before = std::exchange(entry.json, ShortJsonOf(*entry.field));
    is_same = is_same && before == entry.json;
  }
  if (!is_same) last_ = std::make_shared<const Values>(Now());
  return last_;
}

UsedSettings::Values UsedSettings::Now() const {
  Values values;
  std::string all;
  std::string measuring;
  for (const Step& step : cursor_.settings().look.Steps()) {
    all += StepInWords(step);
    if (step.is_metered && step.phase < Phase::kMeasure) measuring += StepInWords(step);
  }
  for (const PassEntry& pass : cursor_.settings().input.passes) {
    if (!pass.active()) continue;
    measuring += fmt::format("passes.{} {}\n", pass.name, pass.optional);
    values.measuring_paths.push_back({pass.name, pass.path});
  }
  for (const Entry& entry : entries_) {
    const Field& field = *entry.field;
    if (field.presence != nullptr && !*field.presence) continue;
    const auto* path = std::get_if<field::Path>(&field.slot);
    const bool names_file = path != nullptr && NamesFile(*path);
    const std::string line = field.key + " " + (names_file ? "a file" : entry.json) + "\n";
    if (field.affects & measurements_) {
      measuring += line;
      if (names_file) values.measuring_paths.push_back({field.key, *path->value});
    }
    if (!std::ranges::all_of(entry.gates, [](const FieldTable::Gate& gate) { return gate.is_open(); })) continue;
    all += line;
    if (names_file) {
      values.paths.push_back({field.key, *path->value});
    } else if (entry.json != *entry.initial) {
      values.changed.push_back({field.key, entry.json});
    }
  }
  values.digest = HashText(all);
  values.measuring_digest = HashText(measuring);
  return values;
}

}  // namespace hdrgrade
