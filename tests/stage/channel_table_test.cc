#include "stage/channel_table.h"

#include <random>

#include "ops/finish/transfer.h"
#include "pipeline/plan.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

StageList GradeOf(const std::string& preset) {
  OutputSpec output;
  output.color_space.transfer.curve = Transfer::Curve::kSrgb;
  return ColorChain(Parse(preset).look, {}, output);
}

StageList Tabulated(StageList stages) {
  stages.TabulateEnd();
  return stages;
}

StageList ByChannel(const std::function<float(float)>& function) {
  StageList stages;
  stages.AddByChannel([function](Pixels& p) {
    for (int c = 0; c < 3; ++c)
      std::transform(p.channel(c).data(), p.channel(c).data() + p.count, p.channel(c).data(), function);
  });
  return stages;
}

// Over every float's range, with each channel on its own.
std::vector<Vec3> WideColors() {
  std::vector<Vec3> colors = RandomColors();
  std::mt19937 random(41);
  const auto value = [&] {
    return Double(Float(std::exp2(std::uniform_real_distribution(-60.0, 39.8)(random)) * (random() % 8 == 0 ? -1 : 1)));
  };
  for (int i = 0; i < 5000; ++i) colors.push_back({value(), value(), value()});
  return colors;
}

SUITE_ON_EACH_TARGET(ChannelTableTest);

TEST_P(ChannelTableTest, FollowsTheSrgbCurveWithinASixteenBitCode) {
  const std::optional<Stage> table = ChannelTableOf(GradeOf(R"({"tonemap": {"operator": "none"}})"));
  ASSERT_TRUE(table);
  const std::vector<Vec3> colors = WideColors(), results = Apply(table.value_or(Stage()), colors);
  for (size_t i = 0; i < colors.size(); ++i) {
    for (size_t c = 0; c < 3; ++c) {
      const double expected = SrgbFromLinear(std::max(colors[i][c], 0.0));
      ASSERT_NEAR(results[i][c], expected, std::max(expected, 1.0) / UINT16_MAX) << colors[i][c];
    }
  }
}

TEST_P(ChannelTableTest, StandsInForCurvesToneMapAndEncodingAndKeepsBlackAndWhite) {
  for (const std::string op : {"gran_turismo", "hable", "reinhard", "agx"}) {
    const StageList exact = GradeOf(R"({"tonemap": {"operator": ")" + op + R"("}, "curves": {
        "master": [[0, 0], [0.18, 0.17], [0.6, 0.64], [1, 1]], "blue": [[0, 0.002], [0.5, 0.47], [1, 1]]}})");
    const StageList table = Tabulated(exact);
    if (op == "gran_turismo") {
      EXPECT_EQ(table.size(), 1U);
    }
    const std::vector<Vec3> colors = WideColors(), wanted = Apply(exact, colors), results = Apply(table, colors);
    EXPECT_FALSE(results == wanted) << op;
    for (size_t i = 0; i < colors.size(); ++i) ASSERT_TRUE(IsNear(results[i], wanted[i], 2.0 / UINT16_MAX)) << op;
    // AgX's white is not 1, and so lies within one of the encoding's lines.
    for (const double end : {0.0, -3.0, op == "agx" ? 0 : 1e12}) EXPECT_EQ(table(Grey(end)), exact(Grey(end))) << op;
  }
}

TEST_P(ChannelTableTest, RefusesWhatLinesCannotFollow) {
  EXPECT_TRUE(ChannelTableOf(ByChannel([](float v) { return std::clamp(v, 0.F, 1.F); })));
  EXPECT_FALSE(ChannelTableOf(ByChannel([](float v) { return std::clamp(v, 0.F, 0.7F); })));
  EXPECT_FALSE(ChannelTableOf(ByChannel([](float v) { return v > 0.3F ? 0.501F : 0.5F; })));
  EXPECT_FALSE(ChannelTableOf(ByChannel([](float v) { return std::clamp(v, -1.F, 1.F); })));
  EXPECT_FALSE(ChannelTableOf(ByChannel([](float v) { return std::pow(std::max(v, 0.F), 0.1F); })));
}

TEST_P(ChannelTableTest, LeavesOutACurveWithACornerOrANarrowPeak) {
  // The peak lies between the start of a line, at 0.75, and its middle.
  for (const std::string keys :
       {"[[0, 0], [0.7, 0.3]]", "[[0, 0.2], [0.7502, 0.2], [0.751, 0.9], [0.7518, 0.2], [1, 0.2]]"}) {
    const StageList exact = GradeOf(R"({"curves": {"red": )" + keys + "}}"), table = Tabulated(exact);
    EXPECT_EQ(table.size(), 2U) << keys;
    for (const double x : {0.7, 0.751}) EXPECT_TRUE(IsNear(table(Grey(x)), exact(Grey(x)), 1.0 / UINT16_MAX)) << keys;
  }
}

}  // namespace
}  // namespace hdrgrade
