// Gives a key of the settings its value: a field, a whole section, or a named list or one of its entries.
#pragma once

#include <filesystem>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <set>
#include <string>

#include "preset/settings.h"

namespace hdrgrade {

// Where keys come from.
struct KeySource {
  std::string source;
  std::filesystem::path folder = {};      // For relative paths.
  std::set<std::string> keys = {};        // Those that it has set. Each may come once.
  std::map<std::string, bool> news = {};  // Those since this was last emptied, and whether to a value other than null.
};

// The members of an object, in order. A key has dots, and any spelling. Throws a usage error that names the source and
// the key.
void AssignKeys(const nlohmann::ordered_json& keys, KeySource& from, Settings& settings);

// Adds to exposure.compensation, or to each of its keys. Throws a usage error, and changes nothing, if that leaves its
// range.
void AddCompensation(double stops, const std::string& source, Settings& settings);

}  // namespace hdrgrade
