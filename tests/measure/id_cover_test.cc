#include "measure/id_cover.h"

#include <bit>
#include <cmath>
#include <map>
#include <random>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr int kIdPixels = 101;

// One of the IDs is a NaN's bits.
std::vector<IdRank> RandomRanks(size_t count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<IdRank> ranks(count);
  for (IdRank& rank : ranks) {
    for (int i = 0; i < kIdPixels; ++i) {
      rank.id[i] =
          std::bit_cast<float>(std::array{0U, 0x3F800000U, 0x40000000U, 0xF19C73FDU, 0x7FC00001U}[random() % 5]);
      rank.coverage[i] = Float(random() % 5) / 16;
    }
  }
  return ranks;
}

SUITE_ON_EACH_TARGET(IdCoverTest);

TEST_P(IdCoverTest, TheGapIsThatOfTheIdWhoseCoverageDiffersMost) {
  const std::vector<IdRank> golden = RandomRanks(4, 1);
  const std::vector<IdRank> fresh = RandomRanks(2, 2);
  Pixels gap;
  gap.count = kIdPixels;
  LargestCoverageGap(golden, fresh, gap);
  for (int i = 0; i < kIdPixels; ++i) {
    std::map<uint32_t, double> gains;
    for (const IdRank& rank : golden) gains[std::bit_cast<uint32_t>(rank.id[i])] -= Double(rank.coverage[i]);
    for (const IdRank& rank : fresh) gains[std::bit_cast<uint32_t>(rank.id[i])] += Double(rank.coverage[i]);
    double largest = 0;
    for (const auto& [id, gain] : gains) largest = std::max(largest, std::abs(gain));
    EXPECT_EQ(Double(gap.g[i]), largest) << i;
  }
  LargestCoverageGap(golden, std::vector<IdRank>(golden.rbegin(), golden.rend()), gap);
  EXPECT_EQ(*std::max_element(gap.r.data(), gap.r.data() + kIdPixels), 0);
}

TEST_P(IdCoverTest, ColoursMixByCoverage) {
  const std::vector<IdRank> ranks = RandomRanks(3, 3);
  Pixels painted;
  painted.count = kIdPixels;
  PaintIds(ranks, painted);
  for (int i = 0; i < kIdPixels; ++i) {
    Vec3 expected{};
    for (const IdRank& rank : ranks) {
      auto bits = std::bit_cast<uint32_t>(rank.id[i]);
      bits = (bits ^ bits >> 16) * 0x85EBCA6BU;
      bits = (bits ^ bits >> 13) * 0xC2B2AE35U;
      bits ^= bits >> 16;
      for (size_t c = 0; c < 3; ++c) expected[c] += Double(rank.coverage[i]) * (bits >> 10 * c & 1023) / 1023;
    }
    EXPECT_TRUE(IsNear({painted.r[i], painted.g[i], painted.b[i]}, expected, 1e-6)) << i;
  }
}

}  // namespace
}  // namespace hdrgrade
