#include "jobs/watch/file_watch.h"

#include <utility>

namespace hdrgrade {

void FileWatch::Update(File& file, const FileStamp& stamp) {
  if (stamp == file.stamp) return;
  file.stamp = stamp;
  file.is_settled = false;
  last_change_ = clock_.Seconds();
  file.changed_at = last_change_;
}

void FileWatch::Follow(const std::string& path) {
  const auto [entry, is_new] = files_.try_emplace(path);
  File& file = entry->second;
  file.is_wanted = true;
  if (!is_new) return;
  file.stamp = FileStamp::Of(path);
  if (file.stamp.is_file()) last_change_ = clock_.Seconds();
  // A pipe has nothing more to give.
  file.is_settled = file.stamp.kind == FileStamp::Kind::kOther;
}

bool FileWatch::IsSettled(const std::string& path) {
  Follow(path);
  File& file = files_.at(path);
  if (file.is_settled) Update(file, FileStamp::Of(path));
  return file.is_settled;
}

bool FileWatch::LookAtAll() {
  // A writer that pauses for longer leaves a file that cannot be read, and that is waited for too.
  constexpr double kSettleSeconds = 0.5;
  bool has_news = false;
  // Files that were found together settle together. With half of a shot, its exposures would be other ones.
  const double now = clock_.Seconds();
  for (auto& [path, file] : files_) {
    Update(file, FileStamp::Of(path));
    if (!file.changed_at) file.changed_at = now;
    if (file.is_settled || now - *file.changed_at < kSettleSeconds) continue;
    file.is_settled = has_news = true;
    file.settled_at = generation_ + 1;
  }
  if (has_news) ++generation_;
  return has_news;
}

void FileWatch::ForgetUnwanted() {
  for (auto file = files_.begin(); file != files_.end();)
    file = std::exchange(file->second.is_wanted, false) ? std::next(file) : files_.erase(file);
}

}  // namespace hdrgrade
