#include "base/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "base/format.h"
#include "base/numbers.h"
#include "base/system.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// A child is waited for only under the lock, so a number in the list is never another process's.
struct Children {
  std::mutex mutex;
  std::vector<pid_t> ids;
};

Children& TheChildren() {
  static auto* const children = new Children;  // Never destroyed: a signal may come during exit.
  return *children;
}

void Close(int& descriptor) {
  if (descriptor >= 0) close(std::exchange(descriptor, -1));
}

// Both of its other streams go to `output`.
pid_t StartProgram(std::vector<std::string>& arguments, int input, int output, short flags) {
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_adddup2(&streams, input, STDIN_FILENO);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) posix_spawn_file_actions_adddup2(&streams, output, stream);
  // It must not inherit the signals that this thread blocks.
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, static_cast<short>(flags | POSIX_SPAWN_SETSIGMASK));

  pid_t id = 0;
  const int error = posix_spawnp(&id, words.front(), &streams, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&streams);
  if (error != 0) throw std::system_error(error, std::generic_category());
  return id;
}

// It is left for waitpid.
void AwaitEnd(pid_t id) {
  siginfo_t info{};
  while (waitid(P_PID, static_cast<id_t>(id), &info, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
  }
}

}  // namespace

ChildProcess::Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  read_end = ends[0];
  write_end = ends[1];
}

ChildProcess::Pipe::~Pipe() {
  Close(read_end);
  Close(write_end);
}

ChildProcess::ChildProcess(std::vector<std::string> arguments, size_t kept_bytes) : kept_bytes_(kept_bytes) {
  // The most that Linux gives any user. Without it the two only take turns more often.
  constexpr int kPipeBytes = 1 << 20;
  fcntl(input_.write_end, F_SETPIPE_SZ, kPipeBytes);
  fcntl(input_.write_end, F_SETFL, O_NONBLOCK);
  fcntl(messages_.read_end, F_SETFL, O_NONBLOCK);
  Spawn(arguments);
  Close(messages_.write_end);
}

ChildProcess::~ChildProcess() {
  Reap();
  if (has_ended_) return;
  kill(id_, SIGKILL);
  AwaitEnd(id_);
  Reap();
}

void ChildProcess::Spawn(std::vector<std::string>& arguments) {
  const std::lock_guard lock(TheChildren().mutex);
  TheChildren().ids.reserve(TheChildren().ids.size() + 1);  // Nothing may throw once it runs.
  id_ = StartProgram(arguments, input_.read_end, messages_.write_end, 0);
  TheChildren().ids.push_back(id_);
}

void ChildProcess::Reap() {
  if (has_ended_) return;
  const std::lock_guard lock(TheChildren().mutex);
  int status = 0;
  const pid_t ended = waitpid(id_, &status, WNOHANG);
  if (ended == 0) return;
  has_ended_ = true;
  if (ended == id_) status_ = status;
  std::erase(TheChildren().ids, id_);
}

void ChildProcess::ReadMessages() {
  std::array<char, size_t{1} << 16> bytes;
  const ssize_t got = messages_.read_end >= 0 ? read(messages_.read_end, bytes.data(), bytes.size()) : -1;
  if (got == 0) Close(messages_.read_end);
  if (got <= 0) return;
  printed_.append(bytes.data(), Size(got));
  printed_.erase(0, printed_.size() - std::min(printed_.size(), kept_bytes_));
}

void ChildProcess::Attend() {
  // Its end shows on no descriptor if a child of its own holds them open.
  constexpr int kPatienceMs = 50;
  std::array<pollfd, 2> watched = {{{input_.write_end, POLLOUT, 0}, {messages_.read_end, POLLIN, 0}}};
  if (input_.write_end < 0 && messages_.read_end < 0) {
    AwaitEnd(id_);
  } else {
    poll(watched.data(), watched.size(), kPatienceMs);
  }
  if (watched[1].revents != 0) ReadMessages();
  if (watched[0].revents == 0) Reap();
}

bool ChildProcess::Send(std::string_view bytes) {
  for (Reap(); !bytes.empty() && !has_ended_;) {
    const ssize_t written = write(input_.write_end, bytes.data(), bytes.size());
    if (written > 0) bytes.remove_prefix(Size(written));
    if (!bytes.empty()) Attend();
  }
  cut_short_ = cut_short_ || !bytes.empty();
  return !cut_short_;
}

std::string ChildProcess::Finish() {
  Close(input_.write_end);
  while (!has_ended_) Attend();
  ReadMessages();
  if (!status_) return "ended in a way that cannot be known, since this process ignores SIGCHLD";
  if (WIFSIGNALED(*status_)) return fmt::format("was ended by signal {}", WTERMSIG(*status_));
  if (WEXITSTATUS(*status_) != 0) return fmt::format("failed with exit code {}", WEXITSTATUS(*status_));
  int unread = 0;
  ioctl(input_.read_end, FIONREAD, &unread);
  return cut_short_ || unread > 0 ? "ended before it had read everything" : "";
}

std::string ChildProcess::LastLines(std::string_view ignored) const {
  constexpr size_t kMostLines = 5;
  std::vector<std::string> lines;
  for (const std::string_view line : Split(printed_, '\n')) {
    if (!ignored.empty() && line.find(ignored) != std::string_view::npos) continue;
    if (!Trim(line).empty()) lines.emplace_back(Trim(line));
    if (lines.size() > kMostLines) lines.erase(lines.begin());
  }
  return Join(lines, " | ");
}

void Launch(std::vector<std::string> arguments) {
  int nothing = open(kNullDevice, O_RDWR | O_CLOEXEC);
  const std::unique_ptr<int, void (*)(int*)> closer(&nothing, [](int* descriptor) { Close(*descriptor); });
  const pid_t id = StartProgram(arguments, nothing, nothing, POSIX_SPAWN_SETSID);
  std::thread([id] { waitpid(id, nullptr, 0); }).detach();
}

void KillChildProcesses() {
  TheChildren().mutex.lock();
  for (const pid_t id : TheChildren().ids) {
    kill(id, SIGKILL);
    AwaitEnd(id);
  }
}

}  // namespace hdrgrade
