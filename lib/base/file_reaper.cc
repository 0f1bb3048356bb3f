#include "base/file_reaper.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <memory>

namespace hdrgrade {
namespace {

// Keeps a file's blocks after it has lost its name.
class Hold {
 public:
  explicit Hold(const std::string& path) : descriptor_(open(path.c_str(), O_PATH | O_CLOEXEC)) {}
  Hold(const Hold&) = delete;
  Hold& operator=(const Hold&) = delete;
  ~Hold() {
    if (descriptor_ >= 0) close(descriptor_);
  }

 private:
  int descriptor_;
};

}  // namespace

void FileReaper::Replace(const std::string& path, const std::function<void()>& replace) {
  constexpr off_t kLeastBytes = 256 << 10;  // A smaller file is freed about as soon as a thread is started.
  struct stat old {};
  if (stat(path.c_str(), &old) != 0 || old.st_size < kLeastBytes) {
    replace();
    return;
  }
  auto hold = std::make_unique<Hold>(path);
  replace();
  const std::lock_guard lock(mutex_);
  try {
    freeing_[next_++ % freeing_.size()] = std::async([hold = std::move(hold)]() mutable { hold.reset(); });
  } catch (const std::exception&) {
    return;  // The new file is in place, and without a thread the old one has been freed here.
  }
}

}  // namespace hdrgrade
