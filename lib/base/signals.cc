#include "base/signals.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <exception>
#include <mutex>
#include <thread>

#include "base/child_process.h"
#include "base/descriptor.h"
#include "base/memory_limit.h"
#include "base/output_file.h"
#include "hdrgrade/error.h"

namespace hdrgrade {
namespace {

constexpr const char* kNoMemory = "there is not enough memory";

// Nothing here may allocate.
[[noreturn]] void EndWithError(const char* cause) {
  // This thread may hold the locks that cleaning up takes.
  constexpr unsigned kSecondsToCleanUp = 2;
  static_cast<void>(std::signal(SIGALRM, [](int /*number*/) { _exit(static_cast<int>(Error::Kind::kFile)); }));
  alarm(kSecondsToCleanUp);
  static std::mutex first_only;
  first_only.lock();
  for (const char* text : {"hdrgrade: error: ", cause, "\n"}) WriteAll(STDERR_FILENO, text);
  KillChildProcesses();
  AbandonOutputFiles();
  _exit(static_cast<int>(Error::Kind::kFile));
}

// For an exception that nothing can catch: in a thread that oneTBB starts, or in a library's destructor.
[[noreturn]] void EndOnException() {
  try {
    if (const auto thrown = std::current_exception()) std::rethrow_exception(thrown);
  } catch (const std::bad_alloc&) {
    EndWithError(kNoMemory);
  } catch (const std::exception& error) {
    EndWithError(error.what());
  } catch (...) {
    EndWithError("a library has failed");
  }
  EndWithError(kNoMemory);  // There was no room even for the exception.
}

// Some C libraries use the null that malloc has given them. Any other crash stays one.
void EndOnCrash(int number) {
  if (errno == ENOMEM) EndWithError(kNoMemory);
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

}  // namespace

void HandleSignals() {
  std::set_terminate(EndOnException);
  if (AddressSpaceLimit()) {
    for (const int number : {SIGSEGV, SIGABRT}) static_cast<void>(std::signal(number, EndOnCrash));
  }
  for (const int number : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(number, SIG_IGN));
  // If the caller ignores this one, there is no learning how ffmpeg ended.
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  sigset_t ending;
  sigemptyset(&ending);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that the caller ignores, as nohup does, stays ignored.
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_IGN) sigaddset(&ending, number);
  }
  pthread_sigmask(SIG_BLOCK, &ending, nullptr);
  std::thread([ending] {
    int number = 0;
    if (sigwait(&ending, &number) != 0) return;
    KillChildProcesses();
    AbandonOutputFiles();
    pthread_sigmask(SIG_UNBLOCK, &ending, nullptr);
    static_cast<void>(std::raise(number));
  }).detach();
}

}  // namespace hdrgrade
