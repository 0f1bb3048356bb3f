#include "measure/highlights.h"

#include <cmath>

#include "base/parallel.h"
#include "ops/scene/exposure.h"
#include "pipeline/measure.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

double HighlightOf(const Picture& picture, const std::string& keys = "") {
  Frame frame(picture.Source());
  return MeasureFrame(Parse("{\"exposure\": {" + keys + "}}").look, frame, false, {Measurement::kHighlight})
      .highlight_ev100.value_or(NAN);
}

SUITE_ON_EACH_TARGET(HighlightsTest);

TEST_P(HighlightsTest, MatchesTheDefinitionWhateverTheAlphaAndTheWorkers) {
  for (const auto& [width, height] : {std::pair(801, 203), {7, 3}, {1, 1}}) {
    const Picture picture = Picture::Noise(width, height, width > 100);
    std::vector<double> values;
    for (const Picture::Pixel& pixel : picture.pixels) values.push_back(std::max({pixel[0], pixel[1], pixel[2]}));
    std::ranges::sort(values);
    const double expected = std::log2(100 * values[Size(std::ceil(0.98 * Double(values.size()))) - 1] / 25);
    std::vector<double> results;
    for (const int threads : {1, 5})
      WithThreads(threads,
                  [&] { results.push_back(HighlightOf(picture, R"("calibration": 25, "metering": "spot")")); });
    EXPECT_NEAR(results[0], expected, 0.006);
    EXPECT_EQ(results[0], results[1]);
  }
}

TEST_P(HighlightsTest, FewLampsDoNotCountAndBlackIsTheFloor) {
  const auto with_lamps = [](int count, double grey) {
    return Picture(100, 100, [=](int x, int y) { return Picture::Opaque(y * 100 + x < count ? 1e12 : grey); });
  };
  EXPECT_NEAR(HighlightOf(with_lamps(200, 0.5)), 2, 0.006);
  EXPECT_NEAR(HighlightOf(with_lamps(201, 0.5)), std::log2(8e12), 0.006);
  for (const double dark : {0.0, -3.0}) EXPECT_DOUBLE_EQ(HighlightOf(with_lamps(5, dark), R"("floor": 0.125)"), 0);
}

TEST(HighlightPriorityTest, MovesTheTargetOnlyPastTheRange) {
  const auto target = [](double highlight, const std::string& more = "") {
    return Parse(R"({"exposure": {"highlight_priority": 0.6, "highlight_range": 2, "compensation": 1)" + more + "}}")
        .look.get<Exposure>()
        .Target({{}, 3, highlight})
        .value_or(NAN);
  };
  EXPECT_DOUBLE_EQ(target(4.9), 2);
  EXPECT_DOUBLE_EQ(target(10), 5);
  EXPECT_NEAR(target(10, R"(, "remap": [[0, 0], [10, 5]])"), 2, 1e-12);
}

}  // namespace
}  // namespace hdrgrade
