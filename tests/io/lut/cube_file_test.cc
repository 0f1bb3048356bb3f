#include "io/lut/cube_file.h"

#include <gmock/gmock.h>

#include "base/text.h"
#include "support/errors.h"

namespace hdrgrade {
namespace {

const std::string kEntries = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1.5 -0.25 1e0\n";

TEST(CubeFileTest, ReadsIridasHoweverItWasSaved) {
  const CubeLut lut =
      ParseCube(DecodeTextFile("\xEF\xBB\xBFTITLE My look #2\r\n\r\n  # note\r\nlut_3d_size\t2\r\nDOMAIN_MIN -1 0 "
                               ".5\r\nDOMAIN_MAX +1 2 3 # end\r\n" +
                               kEntries),
                "a.cube");
  EXPECT_EQ(lut.cube.size, 2);
  EXPECT_EQ(lut.cube.low, (Vec3{-1, 0, 0.5}));
  EXPECT_EQ(lut.cube.high, (Vec3{1, 2, 3}));
  EXPECT_THAT(std::vector(lut.cube.entries.end() - 4, lut.cube.entries.end()), testing::ElementsAre(1.5, -0.25, 1, 0));
}

TEST(CubeFileTest, ReadsResolvesShaperRangesAndFlags) {
  const CubeLut lut = ParseCube(
      "TITLE \"x\"\nLUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 16\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE -1 "
      "1\nLUT_OUT_VIDEO_RANGE\n0 0 0\n9 9 9\n" +
          kEntries,
      "a.cube");
  EXPECT_EQ(std::tuple(lut.shaper.high[2], lut.shaper.entries[4], lut.cube.low[0], lut.cube.entries[4]),
            std::tuple(16, 9, -1, 1));
  EXPECT_EQ(std::pair(lut.video_range_in, lut.video_range_out), std::pair(false, true));
}

TEST(CubeFileTest, ErrorsNameTheLine) {
  const std::vector<std::pair<std::string, const char*>> cases = {
      {"", "line 1: the file ends with no LUT_1D_SIZE"},
      {"\nLUT_3D_SIZE 257\n", "line 2: the size is 257, expected 2 up to the limit of 256"},
      {"LUT_1D_SIZE 65537", "line 1: the size is 65537"},
      {"LUT_3D_SIZE 256\n0 0 0\n", "line 2: the file ends after 1 entries"},
      {"LUT_3D_SIZE 2\n" + kEntries + "0 0 0", "line 10: has more than"},
      {"LUT_1D_SIZE 2\n0,5 0 0", "line 2: has \"0,5\""},
      {"LUT_1D_SIZE 2\n0 nan 0", "line 2: has \"nan\""},
      {"LUT_1D_SIZE 2\n0 0", "line 2: has 2 numbers"},
      {"0 0 0", "line 1: has an entry before"},
      {"LUT_3D_SIZE 2\nDOMAIN_MAX 1 0 1\n" + kEntries, "line 2: the input range is empty"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(ErrorOf([&] { ParseCube(entry.first, "a.cube"); }),
                testing::StartsWith(std::string("a.cube: ") + entry.second));
  }
}

TEST(CubeFileTest, ACommentCannotAddALine) {
  const CubeLut lut = ParseCube("LUT_3D_SIZE 2\n" + kEntries, "a.cube");
  EXPECT_EQ(ParseCube(FormatCube(lut, {"a\nLUT_1D_SIZE 2\r0 0 0"}), "b.cube").cube.entries, lut.cube.entries);
}

}  // namespace
}  // namespace hdrgrade
