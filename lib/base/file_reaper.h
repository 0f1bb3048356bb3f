#pragma once

#include <array>
#include <functional>
#include <future>
#include <mutex>
#include <string>

namespace hdrgrade {

// Freeing a large file can wait on the disk for milliseconds. This has it done beside the work.
class FileReaper {
 public:
  // Calls `replace`, which takes the name `path` from any file that has it. Safe from several threads.
  void Replace(const std::string& path, const std::function<void()>& replace);

 private:
  std::mutex mutex_;
  std::array<std::future<void>, 4> freeing_;  // The last few files. Replacing one, or its end, waits for it.
  size_t next_ = 0;
};

}  // namespace hdrgrade
