#include "jobs/watch/watched_looks.h"

namespace hdrgrade {

void WatchedLooks::StartRound(bool waits) {
  ++round_;
  waits_ = waits;
  is_waiting_ = false;
  for (auto& [files, entry] : entries_) {
    entry.is_fresh = false;
    entry.before.clear();
  }
}

Graders WatchedLooks::For(const LookFiles& files) {
  Entry& entry = entries_[files];
  if (std::exchange(entry.round, round_) != round_) Refresh(entry, files);
  if (!entry.graders.empty()) return entry.graders;
  if (files.empty()) FailUsage("{}", entry.error);
  return For(Fallback(files));
}

// A file is followed only after it has been read, and it may have changed in between. But it then counts as new, and so
// the look is loaded once more.
void WatchedLooks::Refresh(Entry& entry, const LookFiles& files) {
  entry.files.insert(files.begin(), files.end());
  bool is_settled = true;
  bool has_changed = entry.graders.empty() || !entry.error.empty();
  for (const std::string& path : entry.files) {
    is_settled = files_.IsSettled(path) && is_settled;
    has_changed = has_changed || files_.SettledAt(path) > entry.loaded_at;
  }
  const bool waits = !is_settled && waits_ && round_ > 1;
  is_waiting_ = is_waiting_ || waits;
  if (waits || (is_settled && !has_changed)) return;

  entry.loaded_at = files_.generation();
  try {
    entry.before = std::exchange(entry.graders, loader_.Load(settings_for_(files), files));
  } catch (const Error& error) {
    if (round_ == 1) throw;
    entry.error = error.what();
    return;
  }
  entry.is_fresh = true;
  entry.error.clear();
  entry.files.clear();
  for (const auto& grader : entry.graders) {
    entry.files.insert(grader->settings().preset_files.begin(), grader->settings().preset_files.end());
    for (const auto& [path, stamp] : grader->loaded_files()) entry.files.insert(path);
  }
  for (const std::string& path : entry.files) is_waiting_ = !files_.IsSettled(path) || is_waiting_;
}

// The look that its frames had before a new look file came.
LookFiles WatchedLooks::Fallback(LookFiles files) const {
  const auto is_new = [this](const std::string& file) {
    return std::ranges::none_of(entries_, [&](const auto& other) {
      return !other.second.graders.empty() && std::ranges::count(other.first, file) > 0;
    });
  };
  if (std::erase_if(files, is_new) == 0) files.pop_back();
  return files;
}

bool WatchedLooks::Reject(const std::string& error) {
  bool has_any = false;
  for (auto& [files, entry] : entries_) {
    if (!std::exchange(entry.is_fresh, false)) continue;
    entry.graders = std::move(entry.before);
    entry.error = error;
    has_any = true;
  }
  return has_any;
}

std::set<std::string> WatchedLooks::Errors() const {
  std::set<std::string> errors;
  for (const auto& [files, entry] : entries_) {
    if (entry.round == round_ && !entry.error.empty()) errors.insert(entry.error);
  }
  return errors;
}

}  // namespace hdrgrade
