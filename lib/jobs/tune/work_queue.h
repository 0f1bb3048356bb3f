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
// newer one is going to need as well, such as denoising, is finished first.
class WorkQueue {
 public:
  enum class Rank {
    kChange,  // It cancels all that came before it, apart from kBrief.
    kAside,
    kBrief,
  };
  // The steps whose results are kept, by name. Two pieces of work share one if its keys are equal.
  using Steps = std::map<std::string, Key>;

  struct Status {
    std::string step;  // Empty between steps.
    double share = 0;
  };

  // From any other thread. It waits, and throws what the work throws, or Cancelled.
  void Run(Rank rank, Steps steps, const std::function<void()>& work);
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
    bool is_done = false;
  };

  void StopIfUnwanted();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Piece*> waiting_;  // At most one is a change.
  Piece* running_ = nullptr;
  Status status_;
  bool is_closed_ = false;
};

}  // namespace hdrgrade
