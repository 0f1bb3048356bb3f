#include "jobs/tune/work_queue.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <future>
#include <thread>

#include "base/parallel.h"

namespace hdrgrade {
namespace {

class WorkQueueTest : public testing::Test {
 protected:
  ~WorkQueueTest() override { queue_.Close(); }

  // Gives whether the work ran to its end.
  std::future<bool> Start(WorkQueue::Rank rank, int setting, const std::function<void()>& work) {
    return std::async(std::launch::async, [=, this] {
      try {
        queue_.Run(rank, {{"slow", {Key().With(setting)}}}, work);
      } catch (const Cancelled&) {
        return false;
      }
      return true;
    });
  }

  // Starts a change that is in its slow step while a newer one arrives. Gives whether it was told to stop in that step.
  bool IsStoppedInItsStepBy(int newer_setting) {
    std::promise<void> has_begun;
    std::promise<void> newer_has_come;
    bool was_stopped = false;
    auto older = Start(WorkQueue::Rank::kChange, 1, [&] {
      queue_.NoteStep("slow");
      has_begun.set_value();
      newer_has_come.get_future().wait();
      was_stopped = CurrentStopToken().stop_requested();
      queue_.NoteStep(nullptr);
      ParallelFor(1, [](int /*task*/) {});
    });
    has_begun.get_future().wait();
    EXPECT_EQ(queue_.status().step, "slow");
    // Whichever of these comes first is cancelled by the other, without running.
    std::array newer = {Start(WorkQueue::Rank::kChange, newer_setting, [] {}),
                        Start(WorkQueue::Rank::kChange, newer_setting, [] {})};
    const auto is_ready = [](const std::future<bool>& one) {
      return one.wait_for(std::chrono::milliseconds(1)) == std::future_status::ready;
    };
    while (std::ranges::none_of(newer, is_ready)) {
    }
    newer_has_come.set_value();
    EXPECT_FALSE(older.get());
    EXPECT_NE(newer[0].get(), newer[1].get());
    return was_stopped;
  }

  WorkQueue queue_;
  std::jthread server_{[this] { queue_.Serve(); }};
};

TEST_F(WorkQueueTest, ANewerChangeStopsAnOlderAtOnce) { EXPECT_TRUE(IsStoppedInItsStepBy(2)); }

TEST_F(WorkQueueTest, AStepThatBothNeedIsFinishedFirst) { EXPECT_FALSE(IsStoppedInItsStepBy(1)); }

TEST_F(WorkQueueTest, TheCallerGetsTheError) {
  EXPECT_THROW(queue_.Run(WorkQueue::Rank::kBrief, {}, [] { throw std::range_error("its own"); }), std::range_error);
  EXPECT_TRUE(Start(WorkQueue::Rank::kAside, 1, [] {}).get());
}

}  // namespace
}  // namespace hdrgrade
