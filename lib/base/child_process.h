#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

// A program from PATH, started with no shell, that is fed on its standard input. What it prints is read as it comes,
// so that neither side blocks the other.
class ChildProcess {
 public:
  // Throws std::system_error if it cannot be started. Only the last `kept_bytes` that it prints are kept.
  explicit ChildProcess(std::vector<std::string> arguments, size_t kept_bytes = 2048);
  // Kills it if it is still running.
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  // Waits until it has room for the bytes. Returns false if it ends first.
  bool Send(std::string_view bytes);
  // Ends its input and waits for it. Returns what went wrong, or nothing if it read everything and exited 0.
  std::string Finish();
  const std::string& printed() const { return printed_; }
  // The end of that, on one line. Lines that hold `ignored` are left out, unless it is empty.
  std::string LastLines(std::string_view ignored = {}) const;

 private:
  class Pipe {
   public:
    Pipe();
    ~Pipe();
    Pipe(const Pipe&) = delete;
    Pipe& operator=(const Pipe&) = delete;

    int read_end = -1;
    int write_end = -1;
  };

  void Spawn(std::vector<std::string>& arguments);
  // Waits a short while for room in its input or for something to read, and notes if it has ended.
  void Attend();
  void ReadMessages();
  void Reap();

  // Its input's read end stays open here too. So no write raises SIGPIPE, and what it leaves unread can be counted.
  Pipe input_;
  Pipe messages_;
  pid_t id_ = 0;
  bool has_ended_ = false;
  std::optional<int> status_;  // Not set if someone else has waited for it.
  bool cut_short_ = false;
  size_t kept_bytes_;
  std::string printed_;
};

// Starts a program from PATH that may outlive this one, such as a browser. It gets no streams, and no signal from the
// terminal. Throws std::system_error if it cannot be started.
void Launch(std::vector<std::string> arguments);

// For a process that is about to end on a signal: kills the children and blocks the starting of others.
void KillChildProcesses();

}  // namespace hdrgrade
