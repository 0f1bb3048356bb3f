#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "base/json.h"
#include "preset/settings.h"

namespace hdrgrade {

// The shortest preset that leads from some settings to others. It has no `version` or `extends`. Entries that both have
// stay in the first one's order, since no preset can change that.
class Changes {
 public:
  // The keys in `also` are in it whether they differ or not.
  Changes(Settings base, Settings settings, const std::set<std::string>& also);

  // With each path as the settings hold it.
  Json keys() const { return Nested(nullptr); }
  // With each as a preset in that folder must spell it.
  Json ForFolder(const std::filesystem::path& folder) const { return Nested(&folder); }

 private:
  struct Change {
    std::string key;
    Json value;
    bool is_path = false;
  };

  void AddEntries(const std::string& list, const std::vector<std::string>& before,
                  const std::vector<std::string>& after);
  Json Nested(const std::filesystem::path* folder) const;

  std::vector<Change> changes_;
  std::vector<std::string> lists_;
};

// How a preset in `folder` names a file. An absolute path stays so, unless it starts with the folder's.
std::string PathFromFolder(const std::filesystem::path& path, const std::filesystem::path& folder);

}  // namespace hdrgrade
