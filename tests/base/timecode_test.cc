#include "base/timecode.h"

#include <gtest/gtest.h>

namespace hdrgrade {
namespace {

// SMPTE ST 12-1: an hour of drop-frame timecode has 107,892 frames.
TEST(TimecodeTest, DropFrameLeavesOutLabelsInNineMinutesOfTen) {
  EXPECT_EQ(TimecodeAfter("00:00:59;29", 29.97, 1), "00:01:00;02");
  EXPECT_EQ(TimecodeAfter("00:09:59;29", 29.97, 1), "00:10:00;00");
  EXPECT_EQ(TimecodeAfter("00:00:00;00", 30000.0 / 1001, 107892), "01:00:00;00");
  EXPECT_EQ(TimecodeAfter("00:00:00;00", 29.97, -1), "23:59:59;29");
  EXPECT_EQ(TimecodeAfter("00:00:59;59", 59.94, 1), "00:01:00;04");
  EXPECT_EQ(TimecodeAfter("00:01:00;01", 29.97, 0), std::nullopt);
  EXPECT_EQ(TimecodeAfter("00:00:00;00", 30, 0), std::nullopt);
}

TEST(TimecodeTest, EachDropFrameLabelLeadsToTheNext) {
  std::string label = "00:00:00;00";
  for (int frame = 1; frame < 40000; ++frame) {
    label = TimecodeAfter(label, 29.97, 1).value_or("none");
    ASSERT_EQ(TimecodeAfter("00:00:00;00", 29.97, frame), label);
  }
}

}  // namespace
}  // namespace hdrgrade
