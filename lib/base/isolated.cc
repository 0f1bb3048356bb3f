#include "base/isolated.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <stdexcept>
#include <string_view>
#include <system_error>

#include "base/descriptor.h"
#include "base/numbers.h"

namespace hdrgrade {
namespace {

enum class Verdict : char { kNone = 0, kResult = 'r', kError = 'e' };

// A file in memory, through which the copy answers: a verdict and then a text. The verdict is written last, so an
// answer that was cut short has none.
class AnswerFile {
 public:
  AnswerFile() : descriptor_(memfd_create("hdrgrade", MFD_CLOEXEC)) {
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category());
  }
  ~AnswerFile() { close(descriptor_); }
  AnswerFile(const AnswerFile&) = delete;
  AnswerFile& operator=(const AnswerFile&) = delete;

  int descriptor() const { return descriptor_; }

  [[noreturn]] void AnswerAndExit(Verdict verdict, std::string_view text) const {
    const bool written = lseek(descriptor_, sizeof verdict, SEEK_SET) >= 0 && WriteAll(descriptor_, text) == 0 &&
                         pwrite(descriptor_, &verdict, sizeof verdict, 0) > 0;
    _exit(written ? 0 : 1);
  }

  Verdict Read(std::string& text) const {
    Verdict verdict = Verdict::kNone;
    struct stat status {};
    if (pread(descriptor_, &verdict, sizeof verdict, 0) <= 0 || fstat(descriptor_, &status) != 0) return Verdict::kNone;
    text.resize(Size(status.st_size) - sizeof verdict);
    const ssize_t got = pread(descriptor_, text.data(), text.size(), sizeof verdict);
    return got >= 0 && Size(got) == text.size() ? verdict : Verdict::kNone;
  }

 private:
  int descriptor_;
};

// glibc has no close_range before 2.34, and Linux none before 5.9.
void CloseAllBut(int kept) {
#ifdef SYS_close_range
  if (syscall(SYS_close_range, 0, kept - 1, 0) == 0 && syscall(SYS_close_range, kept + 1, ~0U, 0) == 0) return;
#endif
  constexpr long kMostTried = 65536;  // A container's limit can be a billion.
  const long end = std::min(sysconf(_SC_OPEN_MAX), kMostTried);
  for (int descriptor = 0; descriptor < end; ++descriptor) {
    if (descriptor != kept) close(descriptor);
  }
}

[[noreturn]] void WorkInCopy(const std::function<std::string()>& work, const AnswerFile& answer) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  prctl(PR_SET_DUMPABLE, 0);
  // Cleaning up is for the process that it is a copy of.
  for (const int number : {SIGSEGV, SIGABRT}) static_cast<void>(std::signal(number, SIG_DFL));
  std::set_terminate([] { _exit(1); });
  // Its last words are not the user's business, and a reader of our pipes must not wait for it.
  CloseAllBut(answer.descriptor());
  try {
    answer.AnswerAndExit(Verdict::kResult, work());
  } catch (const std::exception& error) {
    answer.AnswerAndExit(Verdict::kError, error.what());
  }
}

}  // namespace

std::string RunIsolated(const std::function<std::string()>& work) {
  const AnswerFile answer;
  const pid_t copy = fork();
  if (copy < 0) throw std::system_error(errno, std::generic_category());
  if (copy == 0) WorkInCopy(work, answer);
  while (waitpid(copy, nullptr, 0) < 0 && errno == EINTR) {
  }
  std::string text;
  const Verdict verdict = answer.Read(text);
  if (verdict == Verdict::kError) throw std::runtime_error(text);
  if (verdict != Verdict::kResult) throw std::bad_alloc();
  return text;
}

}  // namespace hdrgrade
