#include "image/resample.h"

#include <random>

#include "image/sparse_grid.h"
#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// With NaN in its padding, which no result may show.
Grid NoisyGrid(int width, int height, int channels, std::mt19937& random) {
  Grid grid(width, height, channels);
  std::fill(grid.Row(0, 0), grid.Row(0, height), std::numeric_limits<float>::quiet_NaN());
  for (int y = 0; y < height; ++y) {
    for (int c = 0; c < channels; ++c)
      std::generate_n(grid.Row(c, y), width, [&] { return std::uniform_real_distribution<float>(0, 1)(random); });
  }
  return grid;
}

double Reference(const Grid& in, const AxisFilter& across, const AxisFilter& down, int channel, int x, int y) {
  double sum = 0;
  for (int j = 0; j < down.taps(); ++j) {
    for (int i = 0; i < across.taps(); ++i)
      sum += Double(down.weights(j)[y]) * across.weights(i)[x] *
             in.Row(channel, down.starts()[y] + j)[across.starts()[x] + i];
  }
  return sum;
}

// Every kind that has a loop of its own, and some that have none.
std::vector<AxisFilter> FiltersOf(int size) {
  static constexpr std::array<double, 9> kBlur = {0.01, 0.03, 0.1, 0.2, 0.3, 0.18, 0.11, 0.05, 0.02};
  return {BlurFilter(size, kBlur, 1, AxisFilter::Edge::kMirror),
          BlurFilter(size, kBlur, 1.7, AxisFilter::Edge::kClamp),
          AreaFilter(size, DivideUp(size, 2)),
          AreaFilter(size, DivideUp(size, 4)),
          AreaFilter(size, DivideUp(size, 3)),
          BSplineFilter(size, size, 1),
          BSplineFilter(size, 2 * size, 0.5),
          BSplineFilter(size, 2 * size, 0.5, 1),
          BSplineFilter(size, 4 * size + 9, 0.25, -5),
          BSplineFilter(size, size * 4 / 3, 0.75),
          BSplineFilter(size, size * 7 / 3, 3.0 / 7),
          BilinearFilter(size, 2 * size, 0.5, 3)};
}

constexpr double kTolerance = 1e-6;
constexpr std::array<std::array<int, 3>, 5> kShapes = {{{420, 12, 3}, {213, 37, 3}, {260, 8, 1}, {5, 3, 3}, {1, 1, 1}}};

SUITE_ON_EACH_TARGET(ResampleTest);

TEST_P(ResampleTest, AWholeGrid) {
  std::mt19937 random(21);
  for (const auto& [width, height, channels] : kShapes) {
    const Grid in = NoisyGrid(width, height, channels, random);
    const std::vector<AxisFilter> across = FiltersOf(width), down = FiltersOf(height);
    for (size_t kind = 0; kind < across.size(); ++kind) {
      const Grid out = Resample(in, across[kind], down[kind]);
      for (int i = 0; i < out.width() * out.height(); ++i) {
        const int x = i % out.width(), y = i / out.width(), c = (x + y) % channels;
        ASSERT_NEAR(out.Row(c, y)[x], Reference(in, across[kind], down[kind], c, x, y), kTolerance)
            << "width " << width << ", kind " << kind << ", at " << x << ", " << y;
      }
    }
  }
}

// Noise in a part of some rows, with NaN where it is black; and the same picture in full.
std::pair<SparseGrid, Grid> SparseNoise(int width, int height, std::mt19937& random) {
  std::pair both{SparseGrid(width, height), NoisyGrid(width, height, 3, random)};
  for (int y = 0; y < height; ++y) {
    const int first = Int(random() % Size(width));
    const auto [begin, end] =
        both.first.Light(y, {first, y % 13 > 2 ? 0 : first + 1 + Int(random() % Size(width - first))});
    for (int c = 0; c < 3; ++c) {
      for (int x = 0; x < width; ++x) {
        const bool lit = x >= begin && x < end;
        if (!lit) both.second.Row(c, y)[x] = 0;
        both.first.Rows(y, x)[Size(c)][0] = lit ? both.second.Row(c, y)[x] : std::numeric_limits<float>::quiet_NaN();
      }
    }
  }
  return both;
}

TEST_P(ResampleTest, ASparseGridGivesTheBitsOfAFullOne) {
  std::mt19937 random(23);
  for (const auto& [width, height, channels] : kShapes) {
    const std::vector<AxisFilter> across = FiltersOf(width), down = FiltersOf(height);
    for (size_t kind = 0; kind < across.size(); ++kind) {
      auto [sparse, full] = SparseNoise(width, height, random);
      const Grid out = sparse.Resampled(across[kind], down[kind]).Whole();
      const Grid expected = Resample(full, across[kind], down[kind]);
      for (int i = 0; i < out.width() * out.height(); ++i) {
        const int x = i % out.width(), y = i / out.width(), c = (x + y) % 3;
        ASSERT_EQ(out.Row(c, y)[x], expected.Row(c, y)[x]) << "width " << width << ", kind " << kind;
      }
    }
  }
}

TEST_P(ResampleTest, AGridIsMixedIntoASparseOne) {
  std::mt19937 random(24);
  for (const auto& [width, height, channels] : kShapes) {
    const Grid in = NoisyGrid(width, height, 3, random);
    const std::vector<AxisFilter> across = FiltersOf(width), down = FiltersOf(height);
    for (size_t kind = 0; kind < across.size(); ++kind) {
      auto [sparse, before] = SparseNoise(across[kind].out_size(), down[kind].out_size(), random);
      const Grid out = std::move(sparse).MixedWith(in, across[kind], down[kind], 0.25F);
      for (int i = 0; i < out.width() * out.height(); ++i) {
        const int x = i % out.width(), y = i / out.width(), c = (x + y) % 3;
        const double expected = Lerp(before.Row(c, y)[x], Reference(in, across[kind], down[kind], c, x, y), 0.25);
        ASSERT_NEAR(out.Row(c, y)[x], expected, kTolerance) << "width " << width << ", kind " << kind;
      }
    }
  }
}

TEST_P(ResampleTest, ARunMayStartAnywhereAndIsFiniteToTheEndOfItsVector) {
  std::mt19937 random(22);
  for (const auto& [width, height, channels] : kShapes) {
    const auto in = std::make_shared<const Grid>(NoisyGrid(width, height, channels, random));
    const std::vector<AxisFilter> across = FiltersOf(width), down = FiltersOf(height);
    for (size_t kind = 0; kind < across.size(); ++kind) {
      const StretchedGrid stretched{in, across[kind], down[kind]};
      StretchedGrid::Cursor cursor(stretched);
      for (int round = 0; round < 20; ++round) {
        const int x = Int(random() % Size(across[kind].out_size()));
        const int y = Int(random() % Size(down[kind].out_size()));
        const int count = 1 + Int(random() % Size(std::min(kRunPixels, across[kind].out_size() - x)));
        Pixels run;
        cursor.Read(x, y, count, {run.r.data(), run.g.data(), run.b.data()});
        for (int c = 0; c < channels; ++c) {
          for (int i = 0; i < count; ++i)
            ASSERT_NEAR(run.channel(c)[i], Reference(*in, across[kind], down[kind], c, x + i, y), kTolerance)
                << "width " << width << ", kind " << kind << ", at " << x << " + " << i;
          for (const float value : run.channel(c).values) ASSERT_TRUE(std::isfinite(value)) << "kind " << kind;
        }
      }
    }
  }
}

}  // namespace
}  // namespace hdrgrade
