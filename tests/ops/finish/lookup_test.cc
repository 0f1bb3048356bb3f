#include "ops/finish/lookup.h"

#include <cmath>
#include <random>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

CubeLut::Table RandomTable(int size, int entries, const Vec3& low, const Vec3& high) {
  std::mt19937 random(5);
  CubeLut::Table table{size, low, high, std::vector<float>(Size(entries) * CubeLut::kStride)};
  for (float& value : table.entries) value = Float(random() % 1400) / 1000 - 0.2F;
  return table;
}

Vec3 Places(const CubeLut::Table& t, const Vec3& c) {
  Vec3 at{};
  for (size_t k = 0; k < 3; ++k) at[k] = Sat((c[k] - t.low[k]) / (t.high[k] - t.low[k])) * (t.size - 1 - 1e-9);
  return at;
}

// Walks from the cell's corner along the axes, in the order of their fractions.
Vec3 Tetrahedral(const CubeLut::Table& t, const Vec3& c) {
  const Vec3 at = Places(t, c);
  Vec3 corner = Map(at, [](double v) { return std::floor(v); });
  const auto entry = [&](size_t k) {
    return t.entries[Size(corner[0] + t.size * (corner[1] + t.size * corner[2])) * CubeLut::kStride + k];
  };
  std::array<size_t, 3> axes{0, 1, 2};
  std::sort(axes.begin(), axes.end(), [&](size_t a, size_t b) { return at[a] - corner[a] > at[b] - corner[b]; });
  Vec3 result{entry(0), entry(1), entry(2)};
  for (const size_t axis : axes) {
    const double fraction = at[axis] - corner[axis];
    const Vec3 before{entry(0), entry(1), entry(2)};
    corner[axis] += 1;
    for (size_t k = 0; k < 3; ++k) result[k] += fraction * (entry(k) - before[k]);
  }
  return result;
}

SUITE_ON_EACH_TARGET(LutTest);

TEST_P(LutTest, MatchesTheReferenceWithAndWithoutAShaper) {
  std::vector<Vec3> colors = RandomColors(5000);
  colors.insert(colors.end(),
                {Grey(0), Grey(0.3), Grey(1), Grey(-1e12), {0.3, 0.3, 0.1}, {0.1, 0.3, 0.3}, {0.3, 0.1, 0.3}});
  for (const bool shaped : {false, true}) {
    auto lut = std::make_shared<CubeLut>();
    lut->cube = RandomTable(5, 125, Grey(0), Grey(1));
    if (shaped) lut->shaper = RandomTable(7, 7, {-1, 0, 0.1}, {4, 2, 9});
    StageList stages;
    AddLookup(lut, stages);
    const std::vector<Vec3> results = Apply(stages, colors);
    for (size_t i = 0; i < colors.size(); ++i) {
      Vec3 c = colors[i];
      for (size_t k = 0; k < 3 && shaped; ++k) {
        const double at = Places(lut->shaper, colors[i])[k];
        const float* entry = &lut->shaper.entries[Size(at) * CubeLut::kStride + k];
        c[k] = Lerp(entry[0], entry[CubeLut::kStride], at - std::floor(at));
      }
      ASSERT_TRUE(IsNear(results[i], Tetrahedral(lut->cube, c), 1e-5)) << i;
    }
  }
}

TEST_P(LutTest, VideoRangeRunsFrom64To940) {
  auto lut = std::make_shared<CubeLut>();
  lut->shaper = {2, Grey(0), Grey(1), {0, 0, 0, 0, 1, 1, 1, 0}};
  lut->video_range_in = true;
  StageList in;
  AddLookup(lut, in);
  EXPECT_TRUE(IsNear(in({0, 1, 0.5}), {64 / 1023.0, 940 / 1023.0, 502 / 1023.0}, 1e-6));
  lut->video_range_out = true;
  StageList both;
  AddLookup(lut, both);
  EXPECT_TRUE(IsNear(both({0, 1, 0.5}), {0, 1, 0.5}, 1e-6));
}

}  // namespace
}  // namespace hdrgrade
