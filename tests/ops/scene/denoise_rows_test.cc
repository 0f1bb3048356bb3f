#include "ops/scene/denoise_rows.h"

#include <random>

#include "ops/scene/oidn.h"
#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr int kRowPixels = 37;

// Mostly blocks of 0 and of 1, with some values between.
Grid PatchyGrid(int channels) {
  std::mt19937 random(4);
  Grid grid(kRowPixels, 9, channels);
  grid.Clear();
  for (int y = 0; y < grid.height(); ++y) {
    for (int x = 0; x < kRowPixels; ++x) {
      for (int c = 0; c < channels; ++c) grid.Row(c, y)[x] = random() % 12 == 0 ? 0.25F : Float(x / 7 % 2);
    }
  }
  return grid;
}

InterleavedImage RisingImage() {
  InterleavedImage image(kRowPixels, 1);
  for (int i = 0; i < 3 * RoundUp(kRowPixels, Grid::kPadding); ++i) image.At(0, 0)[i] = Float(i) / 100;
  return image;
}

SUITE_ON_EACH_TARGET(DenoiseRowsTest);

TEST_P(DenoiseRowsTest, InterleavesThroughAMatrix) {
  const Grid in = PatchyGrid(3);
  const InterleavedImage out(kRowPixels, 1);
  const Affine map{Conversion(kRec709, NamedColorSpace("acescg").primaries), 0.5};
  Interleave(in.Rows(2), kRowPixels, map, out.At(0, 0));
  for (int x = 0; x < kRowPixels; ++x) {
    const Vec3 expected = map.matrix * Vec3{in.Row(0, 2)[x], in.Row(1, 2)[x], in.Row(2, 2)[x]};
    for (size_t c = 0; c < 3; ++c) EXPECT_NEAR(out.At(x, 0)[c], expected[c] + 0.5, 1e-6);
  }
}

TEST_P(DenoiseRowsTest, RestoresOnlyFlatBlocks) {
  const Grid plane = PatchyGrid(1);
  const Grid scratch(kRowPixels + 2, 1, 2);
  for (int turn = 0; turn < 2 * plane.height(); ++turn) {
    const int y = turn / 2;
    const bool keeps_ones = turn % 2 == 1;
    const InterleavedImage image = RisingImage();
    RestoreFlatBlocks(plane, y, keeps_ones, {Scaling(-1), 9}, 2, scratch, image.At(0, 0));
    for (int x = 0; x < kRowPixels; ++x) {
      const float own = plane.Row(0, y)[x];
      bool is_flat = own == 0 || (keeps_ones && own == 1);
      for (int i = 0; i < 9; ++i)
        is_flat = is_flat &&
                  plane.Row(0, std::clamp(y + i / 3 - 1, 0, 8))[std::clamp(x + i % 3 - 1, 0, kRowPixels - 1)] == own;
      EXPECT_EQ(image.At(x, 0)[2], is_flat ? 9 - own : Float(3 * x + 2) / 100) << x << "," << y;
      EXPECT_EQ(image.At(x, 0)[1], Float(3 * x + 1) / 100);
    }
  }
}

TEST_P(DenoiseRowsTest, MixesBackAndLeavesEmptyPixelsEmpty) {
  const Grid before = PatchyGrid(3);
  const Grid after = PatchyGrid(3);
  const Grid alpha = PatchyGrid(1);
  const InterleavedImage image = RisingImage();
  MixDenoised(image.At(0, 0), kRowPixels, {{Scaling(2), -0.1}, 0, 1.5F, 0.75F}, alpha.Row(0, 4), after.Rows(4));
  for (int x = 0; x < kRowPixels; ++x) {
    const bool is_empty = alpha.Row(0, 4)[x] + before.Row(0, 4)[x] + before.Row(1, 4)[x] + before.Row(2, 4)[x] == 0;
    for (int c = 0; c < 3; ++c) {
      const double clean = std::clamp(2 * Double(image.At(x, 0)[c]) - 0.1, 0.0, 1.5);
      EXPECT_NEAR(after.Row(c, 4)[x], is_empty ? 0 : Lerp(before.Row(c, 4)[x], clean, 0.75), 1e-6) << x;
    }
  }
  EXPECT_EQ(after.Row(0, 4)[kRowPixels], 0);
}

TEST_P(DenoiseRowsTest, CountsPartlyCoveredPixels) {
  const Grid alpha = PatchyGrid(1);
  for (int y = 0; y < alpha.height(); ++y)
    EXPECT_EQ(CountPartial(alpha.Row(0, y), 19), std::count(alpha.Row(0, y), alpha.Row(0, y) + 19, 0.25F));
}

}  // namespace
}  // namespace hdrgrade
