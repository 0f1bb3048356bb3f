#include "ops/finish/resize.h"

#include <cmath>
#include <random>

#include "base/format.h"
#include "ops/finish/framing.h"
#include "support/errors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Samples = std::vector<double>;

Samples ReferenceLine(const Samples& in, int size) {
  const double from = Double(in.size());
  Samples out;
  for (int i = 0; i < size; ++i) {
    double sum = 0, total = 0, low = INFINITY, high = -INFINITY;
    for (size_t j = 0; j < in.size(); ++j) {
      const double d = std::abs((2 * Double(j) + 1) * size - (2 * i + 1) * from) / (2 * std::max<double>(from, size));
      const double weight = d < 1   ? 1.5 * d * d * d - 2.5 * d * d + 1
                            : d < 2 ? -0.5 * d * d * d + 2.5 * d * d - 4 * d + 2
                                    : 0;
      sum += weight * in[j];
      total += weight;
      if (d >= 1) continue;
      low = std::min(low, in[j]);
      high = std::max(high, in[j]);
    }
    out.push_back(std::clamp(sum / total, low, high));
  }
  return out;
}

// Resizes each line, and returns the columns of the result. Twice gives the first order again.
std::vector<Samples> ResizedAndTurned(const std::vector<Samples>& lines, int size) {
  std::vector<Samples> turned(Size(size));
  for (const Samples& line : lines) {
    const Samples resized = ReferenceLine(line, size);
    for (size_t i = 0; i < resized.size(); ++i) turned[i].push_back(resized[i]);
  }
  return turned;
}

// Each plane is a list of columns.
Grid Resized(const std::vector<std::vector<Samples>>& planes, int width, int height) {
  const int in_width = Int(planes[0].size());
  const int in_height = Int(planes[0][0].size());
  std::vector<Grid> rows;
  for (size_t y = 0; y < Size(in_height); ++y) {
    rows.emplace_back(in_width, 1, Int(planes.size())).Clear();
    for (size_t c = 0; c < planes.size(); ++c) {
      for (size_t x = 0; x < Size(in_width); ++x) rows.back().Row(Int(c), 0)[x] = Float(planes[c][x][y]);
    }
  }
  const ResizeFilter down(in_height, height, 0, height);
  const ResizeFilter across(in_width, width, 0, width);
  RowResizer resizer(down, across, in_width, Int(planes.size()));
  Grid out(width, height, Int(planes.size()));
  for (int y = 0; y < height; ++y)
    resizer.Make(y, std::span(rows).subspan(Size(down.supports()[Size(y)].start), Size(down.taps())), out, y);
  return out;
}

SUITE_ON_EACH_TARGET(ResizeTest);

TEST_P(ResizeTest, GivesTheWorkedExampleDownAndAcross) {
  const Samples line = {0, 0, 0, 1, 1, 1, 0.2, 0.2};
  const Grid down = Resized({{line}}, 1, 3);
  std::vector<Samples> columns;
  for (const double value : line) columns.push_back({value});
  const Grid across = Resized({columns}, 3, 1);
  for (int i = 0; i < 3; ++i) {
    const double expected = std::array{0.0154, 0.8486, 0.4434}[Size(i)];
    EXPECT_NEAR(down.Row(0, i)[0], expected, 6e-5);
    EXPECT_NEAR(across.Row(0, 0)[i], expected, 6e-5);
  }
}

TEST_P(ResizeTest, MatchesTheReferenceAtRandomSizes) {
  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    const auto side = [&] { return 1 + Int(random() % (round % 2 == 0 ? 9U : 90U)); };
    const int in_width = side(), in_height = side();
    const int width = round % 7 == 0 ? in_width : side(), height = round % 5 == 0 ? in_height : side();
    std::vector planes(3 + Size(round % 3), std::vector(Size(in_width), Samples(Size(in_height))));
    for (auto& plane : planes) {
      for (Samples& column : plane) std::ranges::generate(column, [&] { return Double(random() % 1024) / 256 - 1; });
    }
    const Grid out = Resized(planes, width, height);
    for (size_t c = 0; c < planes.size(); ++c) {
      const auto expected = ResizedAndTurned(ResizedAndTurned(planes[c], height), width);
      for (int i = 0; i < width * height; ++i) {
        ASSERT_NEAR(out.Row(Int(c), i / width)[i % width], expected[Size(i % width)][Size(i / width)], 3e-6)
            << in_width << " x " << in_height << " to " << width << " x " << height;
      }
    }
  }
}

TEST(FramingTest, PlacesEachFormOfSize) {
  using enum Framing::Fit;
  const auto place = [](const char* size, Framing::Fit fit, float aspect = 1) {
    const Placement p = Framing{size, fit, {}}.Place({7, 9, 1000, 500}, aspect, "f", 1 << 29);
    return fmt::format("{}x{} at {},{} in {}x{} aspect {:g}", p.picture.width, p.picture.height, p.picture.x,
                       p.picture.y, p.frame.width, p.frame.height, p.pixel_aspect);
  };
  EXPECT_EQ(place("800x", kInside, 2), "800x200 at 0,0 in 800x200 aspect 1");
  EXPECT_EQ(place("x101", kPad), "202x101 at 0,0 in 202x101 aspect 1");
  EXPECT_EQ(place("33.35%", kInside, 2), "334x167 at 0,0 in 334x167 aspect 2");
  EXPECT_EQ(place("0.01%", kInside), "1x1 at 0,0 in 1x1 aspect 1");
  EXPECT_EQ(place("100x101", kInside), "100x50 at 0,0 in 100x50 aspect 1");
  EXPECT_EQ(place("100x101", kPad), "100x50 at 0,25 in 100x101 aspect 1");
  EXPECT_EQ(place("101x100", kCover), "200x100 at -49,0 in 101x100 aspect 1");
  EXPECT_EQ(place("100x101", kStretch, 2), "100x101 at 0,0 in 100x101 aspect 1");
  EXPECT_EQ(ErrorOf([&] { place("x40000", kInside); }),
            "f: output.size makes it 80000 x 40000, past the limit of 65536 a side");
}

}  // namespace
}  // namespace hdrgrade
