#include "measure/adaptation.h"

#include <cmath>
#include <numeric>
#include <random>

#include <gtest/gtest.h>

#include "ops/scene/exposure.h"
#include "support/parse.h"

namespace hdrgrade {
namespace {

using Readings = std::vector<std::optional<double>>;

Exposure ExposureOf(const std::string& keys) {
  return Parse(R"({"exposure": {"mode": "auto", )" + keys + "}}").look.get<Exposure>();
}

std::vector<double> Adapted(const std::string& keys, const std::vector<int64_t>& frames, const Readings& readings) {
  const Exposure exposure = ExposureOf(keys);
  Adapter adapter(exposure, frames, [&](size_t i) { return readings[i]; });
  std::vector<double> evs;
  for (size_t i = 0; i < frames.size(); ++i) evs.push_back(adapter.At(i).value_or(NAN));
  return evs;
}

TEST(AdaptationTest, TheEyeClosesTheGapByFrameNumberAndFasterTowardsLight) {
  // At one frame a second, three halvings up and one down.
  EXPECT_EQ(Adapted(R"("fps": 1)", {1, 2, 3, 5}, {0, 8, -1, -1}), (std::vector<double>{0, 7, 3, 0}));
  EXPECT_EQ(Adapted(R"("fps": 1, "limits": [-9, 4])", {1, 2, 3}, {0, 8, 0}), (std::vector<double>{0, 4, 2}));
}

TEST(AdaptationTest, AFrameWithoutAReadingHoldsItsNeighbourAndIsSteppedOver) {
  EXPECT_EQ(Adapted(R"("fps": 1)", {1, 2, 3, 4}, {std::nullopt, 4, std::nullopt, 0}),
            (std::vector<double>{4, 4, 4, 1}));
  EXPECT_TRUE(std::isnan(Adapted(R"("cuts": [2])", {1, 2}, {3, std::nullopt})[1]));
}

TEST(AdaptationTest, CutsStartIndependentShots) {
  EXPECT_EQ(Adapted(R"("adaptation": "lock", "cuts": [3])", {1, 2, 4, 5}, {1, 2, 10, 20}),
            (std::vector<double>{1.5, 1.5, 15, 15}));
  EXPECT_EQ(Adapted(R"("cuts": [2])", {1, 2}, {1, 9}), (std::vector<double>{1, 9}));
}

TEST(AdaptationTest, SmoothIsAGaussianCutAtFourSigmas) {
  const std::vector<double> evs =
      Adapted(R"("adaptation": "smooth", "fps": 2, "smooth_seconds": 0.5)", {0, 1, 4, 9}, {0, 1, 2, 20});
  EXPECT_NEAR(evs[0], (std::exp(-0.5) + 2 * std::exp(-8)) / (1 + std::exp(-0.5) + std::exp(-8)), 1e-12);
  EXPECT_EQ(evs[3], 20);
  EXPECT_EQ(Adapted(R"("adaptation": "smooth", "smooth_seconds": 0)", {0, 1}, {3, 5}), (std::vector<double>{3, 5}));
}

TEST(AdaptationTest, AnyFramesInAnyOrderGetTheWholeRunsExposure) {
  std::mt19937 random(4);
  std::vector<int64_t> frames;
  Readings readings;
  for (int i = 0; i < 80; ++i) {
    frames.push_back(i == 0 ? -20 : frames.back() + 1 + Int(random() % 2));
    readings.push_back(random() % 3 == 0 ? std::nullopt : std::optional(Double(random() % 1000) / 100));
  }
  for (const std::string name : {"eye", "smooth", "lock", "none"}) {
    const std::string keys = R"("cuts": [10, 60], "smooth_seconds": 0.1, "adaptation": ")" + name + "\"";
    const std::vector<double> whole = Adapted(keys, frames, readings);
    const Exposure exposure = ExposureOf(keys);
    Adapter adapter(exposure, frames, [&](size_t i) { return readings[i]; });
    for (int round = 0; round < 300; ++round) {
      const size_t i = random() % frames.size();
      ASSERT_EQ(adapter.At(i), whole[i]) << name << " at " << i;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
