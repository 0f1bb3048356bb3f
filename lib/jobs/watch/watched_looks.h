#pragma once

#include <set>

#include "jobs/grade/looks.h"
#include "jobs/watch/file_watch.h"

namespace hdrgrade {

// The looks of a job that watches. Each is loaded again once its presets or their files have changed and settled. If
// that fails, the last good one stays, so all of them are kept in memory.
class WatchedLooks {
 public:
  // `files` must outlive it.
  WatchedLooks(SettingsFor settings_for, int64_t max_pixels, FileWatch& files)
      : settings_for_(std::move(settings_for)), loader_(max_pixels), files_(files) {}

  // Within a round, a look stays the same. Unless it `waits`, one is loaded even if its files have only just changed.
  void StartRound(bool waits);
  // As GradersFor. It throws only in the first round, or if there is no look at all to fall back on.
  Graders For(const LookFiles& files);
  // The job cannot work with the looks that were loaded in this round, so they count as broken. Returns false if there
  // are none.
  bool Reject(const std::string& error);

  // Both are for the looks of this round.
  std::set<std::string> Errors() const;
  bool is_waiting() const { return is_waiting_; }

 private:
  struct Entry {
    Graders graders;  // Empty if it has never been good.
    Graders before;   // In the round in which it was loaded.
    bool is_fresh = false;
    std::set<std::string> files;
    FileWatch::Generation loaded_at = 0;
    int round = 0;  // The last that has asked for it.
    std::string error;
  };

  void Refresh(Entry& entry, const LookFiles& files);
  LookFiles Fallback(LookFiles files) const;

  SettingsFor settings_for_;
  LookLoader loader_;
  FileWatch& files_;
  std::map<LookFiles, Entry> entries_;
  int round_ = 0;
  bool waits_ = true;
  bool is_waiting_ = false;
};

}  // namespace hdrgrade
