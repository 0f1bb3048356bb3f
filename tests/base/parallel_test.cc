#include "base/parallel.h"

#include <gtest/gtest.h>

namespace hdrgrade {
namespace {

TEST(StopTokenTest, EndsNestedWorkersAndNoLaterOnes) {
  constexpr int kThreads = 4;
  WithThreads(kThreads, [] {
    std::stop_source stop;
    std::atomic<int> done = 0;
    const auto work = [&] {
      ParallelFor(100, [&](int /*outer*/) {
        ParallelFor(100, [&](int /*inner*/) {
          if (++done >= 150) stop.request_stop();
        });
      });
    };
    EXPECT_THROW(WithStopToken(stop.get_token(), work), Cancelled);
    EXPECT_LT(done, 150 + 2 * kThreads);
    done = 0;
    work();
    EXPECT_EQ(done, 100 * 100);
  });
}

}  // namespace
}  // namespace hdrgrade
