#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace hdrgrade {

// Takes compressed strips from any thread and hands them on in order, one at a time. No thread waits for a strip
// before its own: a strip that is early is copied and left for the thread that fills the gap.
class StripQueue {
 public:
  explicit StripQueue(std::function<void(std::string_view)> write) : write_(std::move(write)) {}

  void Put(int strip, std::string_view bytes) {
    std::unique_lock lock(mutex_);
    if (strip != next_) {
      early_.emplace(strip, bytes);
      return;
    }
    // Until `next_` moves on, no other thread can come this far, so writing needs no lock.
    std::string taken;
    while (true) {
      lock.unlock();
      write_(bytes);
      lock.lock();
      auto waiting = early_.extract(++next_);
      if (!waiting) return;
      taken = std::move(waiting.mapped());
      bytes = taken;
    }
  }

 private:
  std::function<void(std::string_view)> write_;
  std::mutex mutex_;
  std::map<int, std::string> early_;
  int next_ = 0;
};

}  // namespace hdrgrade
