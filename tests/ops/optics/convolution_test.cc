#include "ops/optics/convolution.h"

#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "ops/optics/star.h"
#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

Grid RandomGrid(int width, int height, unsigned seed) {
  std::mt19937 random(seed);
  Grid grid(width, height);
  grid.Clear();
  for (int y = 0; y < height; ++y) {
    for (int c = 0; c < 3; ++c) std::generate_n(grid.Row(c, y), width, [&] { return Float(random() % 1000) / 1000; });
  }
  return grid;
}

double At(const Grid& grid, int c, int x, int y) {
  return x < 0 || y < 0 || x >= grid.width() || y >= grid.height() ? 0 : grid.Row(c, y)[x];
}

double Sum(const Grid& grid, int c) {
  double sum = 0;
  for (int i = 0; i < grid.width() * grid.height(); ++i) sum += At(grid, c, i % grid.width(), i / grid.width());
  return sum;
}

SUITE_ON_EACH_TARGET(ConvolveTest);

TEST_P(ConvolveTest, MatchesDirectConvolutionWithNothingWrappingRound) {
  for (const auto& [width, height, kernel_width, kernel_height] :
       {std::array{37, 22, 9, 13}, {6, 1, 31, 21}, {1, 1, 1, 1}, {65, 79, 3, 5}, {48, 63, 1, 3}}) {
    const Grid source = RandomGrid(width, height, 1);
    const Grid kernel = RandomGrid(kernel_width, kernel_height, 2);
    Grid result = RandomGrid(width, height, 1);
    ConvolutionKernel(RandomGrid(kernel_width, kernel_height, 2)).Convolve(result);
    for (int i = 0; i < 3 * width * height; ++i) {
      const int c = i % 3;
      const int x = i / 3 % width;
      const int y = i / 3 / width;
      double sum = 0;
      for (int k = 0; k < kernel_width * kernel_height; ++k) {
        sum += At(kernel, c, k % kernel_width, k / kernel_width) *
               At(source, c, x - (k % kernel_width - kernel_width / 2), y - (k / kernel_width - kernel_height / 2));
      }
      ASSERT_NEAR(At(result, c, x, y), sum, 1e-4);
    }
  }
}

TEST(ConvolutionTest, AFittedKernelHasUnitLuminanceAndKeepsItsCentre) {
  for (const double span : {0.5, 7.0, 40.0, 200.0}) {
    Grid image(64, 30);
    image.Clear();
    for (int i = 0; i < 12; ++i) image.Row(i / 4, 14 + i % 2)[31 + i / 2 % 2] = 5;
    const Grid kernel = FitKernel(image, span, kLuminance709);
    EXPECT_NEAR(kernel.width(), span, 2);
    EXPECT_NEAR(Sum(kernel, 1), 1, 1e-5);
    const int x = kernel.width() / 2;
    const int y = kernel.height() / 2;
    EXPECT_NEAR(At(kernel, 1, x - 1, y - 1), At(kernel, 1, x + 1, y + 1), 1e-6);
  }
}

TEST(StarTest, HasItsSpikesAndFadesAtTheRim) {
  for (const auto& [blades, spikes] : {std::pair(6, 6), {5, 10}}) {
    const Grid star = MakeStar(400, blades, 20);
    for (int c = 0; c < 3; ++c) EXPECT_NEAR(Sum(star, c), 1, 1e-4);
    const auto around = [&](int degrees, double radius = 80) {
      return At(star, 0, 200 + Int(std::lround(radius * std::cos(degrees * M_PI / 180))),
                200 - Int(std::lround(radius * std::sin(degrees * M_PI / 180))));
    };
    const double lit = 5 * around(20 + 180 / spikes);
    int count = 0;
    for (int degrees = 0; degrees < 360; ++degrees)
      count += around(degrees) > lit && around(degrees - 1) <= lit ? 1 : 0;
    EXPECT_EQ(count, spikes);
    EXPECT_GT(around(20), lit);
    EXPECT_LT(around(20, 199), 1e-4 * around(20));
  }
}

TEST(StarTest, BloomKeepsItsEnergy) {
  const Picture out = Graded(
      {301, 201, [](int x, int y) { return Picture::Opaque(x == 150 && y == 100 ? 100 : 0); }},
      R"({"bloom": {"intensity": 1, "threshold": 0, "method": "convolution"}, "tonemap": {"operator": "none"}})");
  double sum = 0;
  for (const auto& pixel : out.pixels) sum += pixel[1];
  EXPECT_NEAR(sum, 200, 1);
}

}  // namespace
}  // namespace hdrgrade
