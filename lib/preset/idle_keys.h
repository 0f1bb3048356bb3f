// Keys that are given and have no effect. The gates in the field table decide.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "preset/settings.h"

namespace hdrgrade {

// Those of the keys that have no effect in any frame, each with the words that complete "it acts when".
std::map<std::string, std::string> IdleKeys(const Settings& settings, const std::vector<std::string>& keys);

// Finds the names in Settings::given that have no effect in any of the settings that have them.
class IdleKeyReview {
 public:
  void Add(const Settings& settings);
  std::vector<std::string> Warnings() const;

 private:
  std::set<std::string> acting_;
  std::map<std::string, std::string> reasons_;
};

// The settings as they are for measuring: those that do not meter are metered by histogram.
Settings WithMetering(Settings settings);
// As an output of this format uses them under a view, or with an empty one under none.
Settings AsUsed(Settings settings, std::string_view view, std::string_view format);

}  // namespace hdrgrade
