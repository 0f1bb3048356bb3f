#include "base/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <utility>
#include <vector>

#include "base/control_groups.h"
#include "base/memory_limit.h"
#include "base/numbers.h"

#ifdef HDRGRADE_THREADS_SANITIZED
#include <sanitizer/tsan_interface.h>
#endif

namespace hdrgrade {
namespace {

// ThreadSanitizer cannot see into the system's oneTBB. This tells it of an order that oneTBB keeps: what a thread did
// before Give, another sees after Take. In other builds it is nothing.
struct HandOver {
#ifdef HDRGRADE_THREADS_SANITIZED
  void Give() { __tsan_release(this); }
  void Take() { __tsan_acquire(this); }
#else
  void Give() {}
  void Take() {}
#endif
};

// oneTBB ends the process if it cannot start a thread. So threads may reserve at most half of a limited address space.
uint64_t ThreadsThatFit() {
  // glibc reserves 64 MiB for each thread's heap, and oneTBB's stack and pools take the rest.
  constexpr uint64_t kThreadBytes = uint64_t{72} << 20;
  return 1 + AddressSpaceLimit().value_or(UINT64_MAX) / 2 / kThreadBytes;
}

thread_local const std::stop_token* current_token = nullptr;

// Makes a token this thread's for as long as it lives.
class TokenScope {
 public:
  explicit TokenScope(const std::stop_token* token) : outer_(std::exchange(current_token, token)) {}
  ~TokenScope() { current_token = outer_; }
  TokenScope(const TokenScope&) = delete;
  TokenScope& operator=(const TokenScope&) = delete;

 private:
  const std::stop_token* outer_;
};

}  // namespace

struct Tasks::Shared {
  const std::stop_token* token = current_token;
  int count = 0;
  std::atomic<int> next{0};
  std::atomic<bool> failed{false};
  std::mutex mutex;
  int failed_task = 0;
  std::exception_ptr error;
};

std::optional<int> Tasks::Next() {
  if (shared_.failed) return std::nullopt;
  if (shared_.token != nullptr && shared_.token->stop_requested()) throw Cancelled();
  current_ = shared_.next++;
  if (current_ >= shared_.count) return std::nullopt;
  return current_;
}

void WithThreads(int threads, const std::function<void()>& work) {
  const bool is_given = threads > 0;
  // oneTBB follows the cores that the process may run on, but not its share of their time.
  if (!is_given) threads = Int(std::min(Size(ThreadCount()), ControlGroupCores().value_or(UINT64_MAX)));
  threads = Int(std::min(Size(threads), ThreadsThatFit()));
  if (!is_given && threads == ThreadCount()) {
    work();
    return;
  }
  // An arena can only lower the count. Raising it past the cores takes a process-wide setting.
  std::optional<tbb::global_control> allowance;
  if (threads > tbb::this_task_arena::max_concurrency()) {
    allowance.emplace(tbb::global_control::max_allowed_parallelism, Size(threads));
  }
  tbb::task_arena(threads).execute(work);
}

int ThreadCount() { return tbb::this_task_arena::max_concurrency(); }

void WithStopToken(const std::stop_token& token, const std::function<void()>& work) {
  const TokenScope scope(&token);
  work();
}

std::stop_token CurrentStopToken() { return current_token != nullptr ? *current_token : std::stop_token(); }

void RunWorkers(int count, const std::function<void(Tasks&)>& worker) {
  Tasks::Shared shared;
  shared.count = count;
  const auto work = [&] {
    if (shared.next >= count) return;
    const TokenScope scope(shared.token);
    Tasks tasks(shared);
    try {
      worker(tasks);
    } catch (...) {
      const std::lock_guard lock(shared.mutex);
      if (!shared.error || tasks.current() < shared.failed_task) {
        shared.error = std::current_exception();
        shared.failed_task = tasks.current();
      }
      shared.failed = true;
    }
  };
  const int workers = count > 1 ? std::min(count, ThreadCount()) : 1;
  if (workers == 1) {
    work();
  } else {
    HandOver start;
    HandOver end;
    start.Give();
    // Isolated, so that a thread that waits here does not start another frame on top of this one.
    tbb::this_task_arena::isolate([&] {
      tbb::task_group_context context(tbb::task_group_context::isolated);
      const auto hand_over = [&](int /*worker_number*/) {
        start.Take();
        work();
        end.Give();
      };
      tbb::parallel_for(0, workers, 1, hand_over, tbb::simple_partitioner(), context);
    });
    end.Take();
  }
  if (shared.error) std::rethrow_exception(shared.error);
}

void ParallelFor(int count, const std::function<void(int)>& task) {
  RunWorkers(count, [&](Tasks& tasks) {
    while (const auto number = tasks.Next()) task(*number);
  });
}

void RunAssemblyLine(size_t count, size_t most_in_flight, std::span<const AssemblyStep> steps) {
  if (count == 1 || most_in_flight == 1) {
    for (size_t item = 0; item < count; ++item) {
      for (const AssemblyStep& step : steps) step.run(item);
    }
    return;
  }
  std::vector<HandOver> slots(most_in_flight);
  std::vector<HandOver> turns(steps.size());
  const auto run = [&](size_t step, size_t item) {
    HandOver& slot = slots[item % most_in_flight];
    slot.Take();
    if (steps[step].in_order) turns[step].Take();
    steps[step].run(item);
    turns[step].Give();
    slot.Give();
  };
  size_t next = 0;
  auto line = tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, [&](tbb::flow_control& control) {
    if (next == count) control.stop();
    return next == count ? next : next++;
  });
  for (size_t step = 0; step + 1 < steps.size(); ++step) {
    const auto mode = steps[step].in_order ? tbb::filter_mode::serial_in_order : tbb::filter_mode::parallel;
    line = line & tbb::make_filter<size_t, size_t>(mode, [&run, step](size_t item) {
             run(step, item);
             return item;
           });
  }
  const auto last = [&](size_t item) { run(steps.size() - 1, item); };
  for (HandOver& slot : slots) slot.Give();
  tbb::parallel_pipeline(most_in_flight,
                         line & tbb::make_filter<size_t, void>(tbb::filter_mode::serial_in_order, last));
  turns.back().Take();
}

}  // namespace hdrgrade
