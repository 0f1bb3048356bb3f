#pragma once

#include <any>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "base/key.h"
#include "base/system.h"

namespace hdrgrade {

// Results that may be wanted again, by their keys. When they pass its limit, the one that was used longest ago goes
// first, and the newest always stays. So a caller must be able to make any result again. Safe from several threads.
class Cache {
 public:
  explicit Cache(uint64_t max_bytes = MemoryBudget()) : max_bytes_(max_bytes) {}

  template <class Result>
  std::optional<Result> Find(const Key& key) {
    const std::any found = FindAny(key);
    return found.has_value() ? std::optional(std::any_cast<Result>(found)) : std::nullopt;
  }
  // `bytes` is about what the result keeps in memory.
  void Put(const Key& key, std::any result, uint64_t bytes);
  void Erase(const Key& key);

 private:
  struct Entry {
    Key key;
    std::any result;
    uint64_t bytes;
  };

  std::any FindAny(const Key& key);
  void EraseLocked(const Key& key);

  const uint64_t max_bytes_;
  std::mutex mutex_;
  uint64_t bytes_ = 0;
  std::list<Entry> entries_;  // The last used comes first.
  std::unordered_map<Key, std::list<Entry>::iterator> places_;
};

}  // namespace hdrgrade
