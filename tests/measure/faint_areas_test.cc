#include "measure/faint_areas.h"

#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(FaintAreasTest);

TEST_P(FaintAreasTest, FireIsFoundAndALampsEdgeIsNot) {
  for (const int width : {2, 12}) {
    GradeResult result;
    Graded({40, 40,
            [&](int x, int) {
              return Picture::Pixel{x < width ? 5.F : 0, 0, 0, x < width ? 0.05F : 0, 0};
            }},
           "{}", AlphaStorage::kStraight, "srgb", &result);
    EXPECT_EQ(result.has_faint_areas, width == 12);
  }
}

}  // namespace
}  // namespace hdrgrade
