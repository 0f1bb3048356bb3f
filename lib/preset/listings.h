// The texts that are made from the field tables.
#pragma once

#include <string>
#include <vector>

#include "preset/settings.h"

namespace hdrgrade {

// The defaults, and in each named list one entry of this name.
inline constexpr const char* kSampleEntry = "NAME";
Settings SampleSettings();
// The key that stands for this one there.
std::string SampleKey(const FieldTable& table, std::string key);

// The field's keyframes if it has them, and else its value. It is one of the settings' own.
nlohmann::ordered_json ValueIn(const Settings& settings, const Field& field);

// A preset with every key, which gives the same settings from any folder.
std::string ResolvedJson(Settings settings);
// A preset with the keys that are not at their defaults, and those in `also`.
std::string SparseJson(Settings settings, const std::vector<std::string>& also);
// A strict JSON Schema: it takes the spelling that ResolvedJson writes, and no unknown key.
std::string SchemaJson();
// The key reference, as Markdown: all of it, or what is under a section or key. Throws a usage error if nothing is.
std::string KeyReference(const std::string& under = {});

struct KeyValue {
  std::string key;
  std::string json;
};
std::vector<KeyValue> KeyValues(Settings settings);

// Two settings give the same text if they agree in some of their fields. These are the fields that an operator may load
// its files with: all but the curves, and those that can take keyframes.
std::string FixedValues(Settings settings);
// These are the fields that the measurements depend on.
std::string MeasuredValues(Settings settings, MeasurementSet measurements);

}  // namespace hdrgrade
