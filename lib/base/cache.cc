#include "base/cache.h"

namespace hdrgrade {

std::any Cache::FindAny(const Key& key) {
  const std::lock_guard lock(mutex_);
  const auto found = places_.find(key);
  if (found == places_.end()) return {};
  entries_.splice(entries_.begin(), entries_, found->second);
  return found->second->result;
}

void Cache::Put(const Key& key, std::any result, uint64_t bytes) {
  // It joins the list only once nothing more can throw.
  std::list<Entry> added = {{key, std::move(result), bytes}};
  const std::lock_guard lock(mutex_);
  EraseLocked(key);
  places_.emplace(key, added.begin());
  entries_.splice(entries_.begin(), added);
  bytes_ += bytes;
  while (bytes_ > max_bytes_ && entries_.size() > 1) EraseLocked(entries_.back().key);
}

void Cache::Erase(const Key& key) {
  const std::lock_guard lock(mutex_);
  EraseLocked(key);
}

void Cache::EraseLocked(const Key& key) {
  const auto found = places_.find(key);
  if (found == places_.end()) return;
  const auto entry = found->second;
  places_.erase(found);
  bytes_ -= entry->bytes;
  entries_.erase(entry);
}

}  // namespace hdrgrade
