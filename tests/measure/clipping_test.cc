#include "measure/clipping.h"

#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(ClippingTest);

TEST_P(ClippingTest, ClippingIsCountedAgainstWhatTheGradeCanGive) {
  // A fifth each: transparent, black, middle grey, one, and very bright.
  const Picture in(35, 3, [](int x, int) {
    return x < 7 ? Picture::Pixel{} : Picture::Opaque(std::array{0.0, 0.18, 1.0, 1e4}[Size(x / 7 - 1)]);
  });
  for (const auto& [preset, clipped] :
       {std::pair(R"({"tonemap": {"operator": "aces"}, "adjust": {"offset": 0.05}})", 0.2),
        {R"({"tonemap": {"operator": "none"}})", 0.4}}) {
    for (const char* space : {"srgb", "lin_rec709", "rec2100_pq"}) {
      GradeResult result;
      Graded(in, preset, AlphaStorage::kNone, space, &result);
      EXPECT_DOUBLE_EQ(result.clipped_fraction, clipped) << preset << space;
      EXPECT_DOUBLE_EQ(result.crushed_fraction, 0.2) << preset << space;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
