#include "sequence/frame_numbers.h"

#include <random>
#include <set>

#include <gtest/gtest.h>

#include "base/numbers.h"
#include "support/errors.h"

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

TEST(FramePatternTest, KnowsTheOtherProgramsSpellings) {
  const auto seventh = [](const char* text) {
    return FramePattern::ParseAnySpelling(text).value_or(FramePattern{"none", ""}).Format(7);
  };
  for (const char* text : {"f.$F4.exr", "f.${F4}.exr", "f.@@@@.exr", "f.<F4>.exr"})
    EXPECT_EQ(seventh(text), "f.0007.exr") << text;
  for (const char* text : {"f.$F.exr", "f.${F}.exr", "f.<f>.exr", "f.<frame>.exr"})
    EXPECT_EQ(seventh(text), "f.7.exr") << text;
  EXPECT_EQ(seventh("f.##.$F4@@.exr"), "f.07.$F4@@.exr");
  for (const char* text : {"f@2x.exr", "$FPS.exr", "${F4.exr", "$F4/f.exr", "f.$F99.exr"})
    EXPECT_EQ(seventh(text), "none7") << text;
}

TEST(FramePatternTest, GuessesTheFrameAndLeavesTheVersion) {
  for (const auto& [name, frame, stem] :
       std::initializer_list<std::tuple<const char*, int, const char*>>{{"a9/take.0001.v2.exr", 1, "take.v2"},
                                                                        {"sh010_0042_4k.exr", 42, "sh010_4k"},
                                                                        {"take.01.v002.exr", 2, "take.01.v"},
                                                                        {"take.0001.2.exr", 2, "take.0001"},
                                                                        {"shot010_frame12.exr", 12, "shot010_frame"},
                                                                        {"f.-023.exr", -23, "f"},
                                                                        {"f-023.exr", 23, "f"},
                                                                        {"0005.beauty.exr", 5, "beauty"},
                                                                        {"v1.0/0005", 5, ""}}) {
    const FramePattern guess = FramePattern::Guess(name).value_or(FramePattern());
    EXPECT_EQ(guess.Match(name), frame) << name;
    EXPECT_EQ(guess.Stem(), stem) << name;
  }
  EXPECT_FALSE(FramePattern::Guess("v2/beauty.jp2"));
}

TEST(FrameRangeTest, ReadsRvFileseqAndNuke) {
  using Frames = std::vector<int64_t>;
  for (const auto& [text, fifth, frames] : std::initializer_list<std::tuple<const char*, const char*, Frames>>{
           {"f.1-3#.exr", "f.0005.exr", {1, 2, 3}},
           {"box1-9x4@@.exr", "box05.exr", {1, 5, 9}},
           {"f-1-2,7%03d.exr", "f-005.exr", {1, 2, 7}},
           {"f_-2--1$F.exr", "f_5.exr", {-2, -1}},
           {"f.1-5y2#.exr", "f.0005.exr", {2, 4}},
           {"f.1-3:2#.exr", "f.0005.exr", {1, 2, 3}},
           {"a b/f.[001-002,004].exr", "a b/f.005.exr", {1, 2, 4}},
           {"a b.##.exr 8-9", "a b.05.exr", {8, 9}}}) {
    const FrameRange range = FrameRange::Parse(text).value_or(FrameRange());
    EXPECT_EQ(range.pattern.Format(5), fifth) << text;
    EXPECT_EQ(range.frames, frames) << text;
  }
  for (const char* text :
       {"f.####.exr", "f.1-3.exr", "f.1-3@.exr", "f[1].exr", "[1-3]/f.exr", "f.1-#.exr", "f.[3-1].exr"})
    EXPECT_FALSE(FrameRange::Parse(text)) << text;
  EXPECT_NE(ErrorOf([] { FrameRange::Parse("f.1-2000000#.exr"); }), "");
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
