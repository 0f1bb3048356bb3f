#include "jobs/checks/viewer.h"

#include <cmath>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(ViewerTest);

TEST_P(ViewerTest, LightIsCompressedAsTheReferenceHasIt) {
  const auto compress = [](double v) { return std::pow(std::max(4 * v, 0.0) / (std::max(4 * v, 0.0) + 2), 1 / 2.4); };
  ExpectAccurate([](Pixels& run) { CompressForViewer(4, run); }, [&](const Vec3& c) { return Map(c, compress); });
}

}  // namespace
}  // namespace hdrgrade
