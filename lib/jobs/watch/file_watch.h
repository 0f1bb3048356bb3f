#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>

#include "base/file_stamp.h"
#include "base/stopwatch.h"

namespace hdrgrade {

// Tells which files have changed and then come to rest. It looks at them, since events do not cross a network file
// system, and goes by its own clock, since a server's may be off.
class FileWatch {
 public:
  // Counts the looks in which some file has settled.
  using Generation = uint64_t;

  // Follows the file from now on. One that is new to it counts as having just changed.
  void Follow(const std::string& path);
  // The same, but it looks at the file now.
  bool IsSettled(const std::string& path);
  // When a file that is followed last settled.
  Generation SettledAt(const std::string& path) const { return files_.at(path).settled_at; }

  // Looks at all of them, and returns whether one has settled.
  bool LookAtAll();
  // Stops following those that nothing has asked for since the last call.
  void ForgetUnwanted();

  Generation generation() const { return generation_; }
  double SecondsSinceChange() const { return clock_.Seconds() - last_change_; }

 private:
  struct File {
    FileStamp stamp;
    std::optional<double> changed_at;  // Of one that is new, it is set by the next look.
    bool is_settled = false;
    Generation settled_at = 0;
    bool is_wanted = true;
  };

  void Update(File& file, const FileStamp& stamp);

  Stopwatch clock_;
  std::unordered_map<std::string, File> files_;
  Generation generation_ = 0;
  double last_change_ = 0;
};

}  // namespace hdrgrade
