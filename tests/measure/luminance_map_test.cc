#include "measure/luminance_map.h"

#include <cmath>
#include <random>

#include "support/pairs.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using GreyAt = std::function<float(int, int)>;

std::unique_ptr<LuminanceMap> MapOf(const Window& region, const GreyAt& grey_at) {
  const Rgba picture(region.right(), region.bottom(), [&](int x, int y) {
    const float grey = grey_at(x, y);
    return Rgba::Pixel{grey, grey, grey, 1};
  });
  auto map = std::make_unique<LuminanceMap>(region);
  LuminanceMap::Filler filler(*map);
  Pixels run;
  for (int y = region.y; y < region.bottom(); ++y) {
    ForEachRun(region.x, region.right(), [&](int x, int count) {
      picture.runs()(x, y, count, run);
      filler.Add(run, nullptr);
    });
  }
  filler.Finish();
  return map;
}

std::vector<Window> HolesIn(
    const std::vector<Window>& black, const GreyAt& around = [](int, int) { return 1.F; }) {
  return MapOf({0, 0, 403, 70},
               [&](int x, int y) {
                 return std::ranges::any_of(black,
                                            [&](const Window& w) {
                                              return w.Contains({x, y, 1, 1});
                                            })
                            ? 0
                            : around(x, y);
               })
      ->Holes(false);
}

SUITE_ON_EACH_TARGET(LuminanceMapTest);

TEST_P(LuminanceMapTest, TheSumAndTheMedianOfTheLightAreTheReferences) {
  for (const Window region : {Window{3, 2, 45, 20}, Window{0, 0, 411, 170}}) {
    std::mt19937 random(1);
    std::vector<double> lit;
    double sum = 0;
    const auto map = MapOf(region, [&](int x, int y) {
      if (x < 30 || y < region.y) return 0.F;
      sum += lit.emplace_back(Float(std::exp2(Double(y) / region.height + Double(random() % 100) / 200)));
      return Float(lit.back());
    });
    std::ranges::sort(lit);
    EXPECT_NEAR(map->Sum() / sum, 1, 1e-6);
    EXPECT_NEAR(std::log2(map->Median().value_or(0) / lit[lit.size() / 2]), 0, 0.01);
  }
  EXPECT_FALSE(MapOf({0, 0, 20, 20}, [](int x, int) { return x == 3 ? -1.F : 0.F; })->Median());
}

TEST_P(LuminanceMapTest, LonePixelsAndPairsAreFoundButNoLampOrLine) {
  const std::vector<Window> bright = {{5, 2, 1, 1},  {404, 2, 1, 1}, {388, 4, 2, 1},
                                      {5, 11, 1, 1}, {50, 5, 2, 2},  {90, 2, 1, 10}};
  const auto map = MapOf({5, 2, 400, 10}, [&](int x, int y) {
    return x == 200 && y == 5 ? 9.F
           : std::ranges::any_of(bright,
                                 [&](const Window& w) {
                                   return w.Contains({x, y, 1, 1});
                                 })
               ? 90.F
               : 0.1F;
  });
  std::vector<std::pair<int, int>> found;
  for (const auto& pixel : map->LonePixels(50, 10)) found.emplace_back(pixel.x, pixel.y);
  // A line's ends have only one bright neighbour.
  EXPECT_EQ(found,
            (std::vector<std::pair<int, int>>{{5, 2}, {90, 2}, {404, 2}, {388, 4}, {389, 4}, {5, 11}, {90, 11}}));
}

TEST_P(LuminanceMapTest, ALostBucketIsFoundWhereverItLies) {
  for (const Window hole : {Window{1, 1, 16, 16}, Window{371, 9, 17, 33}, Window{0, 0, 32, 32}, Window{387, 54, 16, 16},
                            Window{0, 40, 403, 30}, Window{96, 0, 64, 70}})
    EXPECT_EQ(HolesIn({hole}), std::vector{hole});
  const Window bucket{64, 16, 32, 32};
  EXPECT_EQ(HolesIn({bucket}, [](int x, int y) { return (7 * x + 13 * y) % 11 == 0 ? 0.F : 1.F; }),
            std::vector{bucket});
  EXPECT_EQ(HolesIn({{64, 0, 32, 32}, {64, 32, 64, 32}, {200, 30, 16, 16}}),
            (std::vector<Window>{{64, 0, 64, 64}, {200, 30, 16, 16}}));
}

TEST_P(LuminanceMapTest, OtherBlackIsNoHole) {
  const std::vector<Window> none;
  EXPECT_EQ(HolesIn({{10, 10, 15, 40}, {100, 10, 90, 15}}), none);
  EXPECT_EQ(HolesIn({{0, 0, 403, 70}}), none);
  const auto is_in_disc = [](int x, int y) { return std::hypot(x - 200, y - 35) < 30; };
  EXPECT_EQ(HolesIn({}, [&](int x, int y) { return is_in_disc(x, y) ? 0.F : 1.F; }), none);
  EXPECT_EQ(HolesIn({}, [&](int x, int y) { return is_in_disc(x, y) ? 1.F : 0.F; }), none);
  // Two posts on an empty background, and the sky over a level horizon.
  EXPECT_EQ(HolesIn({}, [](int x, int y) { return y > 17 && y < 52 && (x / 20 == 3 || x / 20 == 5) ? 1.F : 0.F; }),
            none);
  EXPECT_EQ(HolesIn({{0, 0, 403, 30}}, [](int, int y) { return y == 30 ? 0.4F : 1.F; }), none);
}

}  // namespace
}  // namespace hdrgrade
