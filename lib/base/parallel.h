// The project's use of oneTBB. Results never depend on the number of threads, and neither does the error thrown.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>

namespace hdrgrade {

// Runs `work` with that many threads, the caller's included; 0 means one for each core that the process may use.
// There are fewer if a limit on the address space has no room for them.
void WithThreads(int threads, const std::function<void()>& work);
int ThreadCount();

// What work throws once it is no longer wanted. It is no std::exception, so that nothing takes it for a file's fault.
struct Cancelled {};
// Once a stop is requested, Tasks::Next throws Cancelled in all workers that `work` starts, and in those that they
// start.
void WithStopToken(const std::stop_token& token, const std::function<void()>& work);
// That token, for work that a library shares out itself. Outside WithStopToken it never stops.
std::stop_token CurrentStopToken();

// One worker's source of task numbers. They are handed out in rising order.
class Tasks {
 public:
  struct Shared;
  explicit Tasks(Shared& shared) : shared_(shared) {}
  std::optional<int> Next();
  int current() const { return current_; }

 private:
  Shared& shared_;
  int current_ = 0;
};

// Runs `worker` on several threads, which share the tasks 0 to count-1. Scratch memory belongs on a worker's stack.
// If tasks throw, no further one starts, and the exception of the lowest-numbered one is rethrown.
void RunWorkers(int count, const std::function<void(Tasks&)>& worker);

void ParallelFor(int count, const std::function<void(int)>& task);

struct AssemblyStep {
  bool in_order;  // One item at a time, in rising order. Otherwise items pass this step side by side.
  std::function<void(size_t)> run;
};

// Takes the items 0 to count-1 through the steps, with at most `most_in_flight` under way. The last step must be in
// order, so that `item % most_in_flight` names a slot that no other item under way has.
void RunAssemblyLine(size_t count, size_t most_in_flight, std::span<const AssemblyStep> steps);

}  // namespace hdrgrade
