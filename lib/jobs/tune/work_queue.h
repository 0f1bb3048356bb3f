#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <stop_token>
#include <string>

#include "base/key.h"

namespace hdrgrade {

// Hands the server's work to one thread, a piece at a time, and lets a newer change cancel an older. A step that the
// newer one is going to need as well, such as denoising, is finished first. If that is slow, a preview may be made
// meanwhile, on its caller's thread.
class WorkQueue {
 public:
  enum class Rank {
    kChange,  // It cancels all that came before it, apart from kBrief.
    kAside,
    kBrief,
  };
  // One whose result is kept. Two pieces of work share it if they have equal keys under its name.
  struct Step {
    Key key;
    bool is_slow = false;
  };
  using Steps = std::map<std::string, Step>;

  struct Status {
    std::string step;  // Empty between steps.
    double share = 0;
  };

  // From any other thread. It waits, and throws what the work throws, or Cancelled. A change runs beside a slow step
  // that it shares if `can_overlap` says so. That step does not end while either function runs.
  void Run(Rank rank, Steps steps, const std::function<void()>& work,
           const std::function<bool()>& can_overlap = nullptr);
  // Does the work on this thread, until Close.
  void Serve();
  void Close();

  // These two are for the work to call. The name is null once the step is over.
  void NoteStep(const char* name);
  void NoteShare(double share);
  Status status();

 private:
  struct Piece {
    Rank rank;
    Steps steps;
    const std::function<void()>& work;
    std::stop_source stop = {};
    std::exception_ptr error = nullptr;
    bool is_overtaken = false;  // By a change that has run beside it.
    bool is_done = false;
  };

  // The running step, if this piece shares it; else null.
  const Step* SharedStepOf(const Piece& piece) const;
  bool RunBeside(const Piece& piece, const std::function<bool()>& can_overlap, std::unique_lock<std::mutex>& lock);
  void CancelWaiting();
  void StopIfUnwanted();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Piece*> waiting_;  // At most one is a change.
  Piece* running_ = nullptr;
  Status status_;
  bool has_guest_ = false;  // Something runs beside `running_`.
  bool is_closed_ = false;
};

}  // namespace hdrgrade
