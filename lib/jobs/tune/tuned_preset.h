#pragma once

#include <mutex>

#include "base/file_stamp.h"
#include "jobs/tune/requests.h"
#include "jobs/tune/tune.h"

namespace hdrgrade {

// The preset that is being made: where it started, what any edits make of it, and its file. The job owns one for its
// whole run. Safe from several threads.
class TunedPreset {
 public:
  struct Version {
    std::string text;   // What a save would write.
    Settings settings;  // Read back from those keys, so that the page shows what the file gives.
  };

  // Reads the presets, and the file if it is there. Throws a usage error.
  explicit TunedPreset(const TuneJob& job);

  // Throws a usage error with the message that --set has.
  Version With(const Edits& edits);
  // Unless `overwrites`, it writes nothing and returns false if another program has changed the file.
  bool Save(const std::string& text, bool overwrites);
  // The version's text that the file holds, if it holds one.
  std::optional<std::string> saved();

 private:
  struct Parent {
    std::string in_file;  // As `extends` has it.
    std::string name_or_path;
    bool gives_way = false;  // To a preset that is chosen on the page.
  };
  struct Base {
    SettingsBuilder builder;
    std::vector<FileStamp> stamps;  // Of its files.
  };

  Json ReadOwnFile();
  void AddGivenPresets(const std::vector<std::string>& given);
  std::vector<Parent> ParentsWith(const std::string& chosen) const;
  SettingsBuilder BaseWith(const std::string& chosen);
  std::optional<std::string> BytesOnDisk() const;

  const std::string path_;
  const std::filesystem::path folder_;
  std::vector<Parent> parents_;
  Json head_ = Json::object();   // What comes before `extends`.
  Json own_;                     // The keys of the file and of the command line.
  std::set<std::string> given_;  // These are written even where the parents have the same value.
  std::string first_text_;       // For its comments.

  std::mutex mutex_;
  std::map<std::string, Base> bases_;  // By the chosen preset.
  std::optional<std::string> known_bytes_;
  std::optional<std::string> saved_;
};

}  // namespace hdrgrade
