#include "batch/frame_numbers.h"

#include <set>

#include "support/testing.h"

namespace hdrgrade {
namespace {

FramePattern Pattern(const char* text) { return FramePattern::Parse(text).value_or(FramePattern{"no pattern", ""}); }

TEST(FramePatternTest, FormatsAsRenderersDo) {
  EXPECT_EQ(Pattern("a#/f.####.exr").Format(-23), "a#/f.-023.exr");
  EXPECT_EQ(Pattern("f.%04d.exr").Format(10000), "f.10000.exr");
  EXPECT_EQ(Pattern("50%_#2_%d.exr").Format(7), "50%_#2_7.exr");
  for (const char* plain : {"a####/f.exr", "100%.exr", "d", "%s.exr"})
    EXPECT_FALSE(FramePattern::Parse(plain)) << plain;
  EXPECT_EQ(Pattern("f.####.exr").Match("f.0000012.EXR"), 12);
  for (const char* other :
       {"f..exr", "f.12a.exr", "f.+12.exr", "g.12.exr", "f.1.2.exr", "f.99999999999999999999.exr"}) {
    EXPECT_FALSE(Pattern("f.####.exr").Match(other)) << other;
  }
}

TEST(FramePatternTest, MatchUndoesFormat) {
  std::mt19937 random(9);
  for (int round = 0; round < 2000; ++round) {
    const FramePattern pattern{round % 2 == 0 ? "v2/shot_" : "", ".exr", Int(random() % 9) + 1};
    const int64_t frame = Int(random() % 200000) - 100000;
    EXPECT_EQ(pattern.Match(pattern.Format(frame)), frame);
  }
}

TEST(FrameListTest, GivesTheFramesThatTheRangesName) {
  std::mt19937 random(10);
  for (int round = 0; round < 500; ++round) {
    std::string text;
    std::set<int64_t> expected;
    for (int part = 0; part < 3; ++part) {
      const int first = Int(random() % 60) - 30;
      const int last = first + Int(random() % 20);
      const int step = Int(random() % 3) + 1;
      text += (part > 0 ? "," : "") + std::to_string(first) + "-" + std::to_string(last) +
              (step > 1 ? "x" + std::to_string(step) : "");
      for (int frame = first; frame <= last; frame += step) expected.insert(frame);
    }
    EXPECT_EQ(ParseFrameList(text), std::vector(expected.begin(), expected.end())) << text;
  }
  for (const char* bad : {"", "1,", "5-1", "1-5x0", "a", "1-", "1-2-3", "1-1000001"})
    EXPECT_NE(ErrorOf([&] { ParseFrameList(bad); }), "") << bad;
}

TEST(ShardTest, ShardsAreContiguousEvenAndCoverEverythingOnce) {
  for (size_t items = 0; items < 30; ++items) {
    for (int64_t count = 1; count < 12; ++count) {
      size_t next = 0;
      for (int64_t index = 1; index <= count; ++index) {
        const size_t first = next;
        for (size_t item = 0; item < items; ++item) {
          if (!Shard{index, count}.Holds(item, items)) continue;
          ASSERT_EQ(item, next++);
        }
        EXPECT_NEAR(Double(next - first), Double(items) / Double(count), 0.999);
      }
      EXPECT_EQ(next, items);
    }
  }
  for (const char* bad : {"", "0/2", "3/2", "1", "1/2/3", "a/b"})
    EXPECT_NE(ErrorOf([&] { Shard::Parse(bad); }), "") << bad;
}

}  // namespace
}  // namespace hdrgrade
