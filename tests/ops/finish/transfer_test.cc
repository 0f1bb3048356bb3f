#include "ops/finish/transfer.h"

#include <cmath>
#include <random>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

StageList Encoding(const char* name) {
  StageList stages;
  AddEncoding(NamedColorSpace(name).transfer, stages);
  return stages;
}

// ITU-R BT.2100, from nits.
double Pq(double nits) {
  const double y = std::pow(std::min(nits / 10000, 1.0), 0.1593017578125);
  return std::pow((0.8359375 + 18.8515625 * y) / (1 + 18.6875 * y), 78.84375);
}

Vec3 Hlg(const Vec3& nits) {
  const Vec3 shown = Map(nits, [](double v) { return Sat(v / 1000); });
  return Map(Scaling(std::pow(Dot({0.2627, 0.6780, 0.0593}, shown), -0.2 / 1.2)) * shown, [](double e) {
    return e <= 1.0 / 12 ? std::sqrt(3 * e) : 0.17883277 * std::log(12 * e - 0.28466892) + 0.55991073;
  });
}

SUITE_ON_EACH_TARGET(TransferTest);

TEST_P(TransferTest, MatchesTheStandards) {
  const std::vector<Vec3> colors = RandomColors(4000);
  const auto check = [&](const char* name, double tolerance, const std::function<Vec3(const Vec3&)>& reference) {
    const std::vector<Vec3> encoded = Apply(Encoding(name), colors);
    for (size_t i = 0; i < colors.size(); ++i) {
      ASSERT_TRUE(IsNear(encoded[i], reference(colors[i]), tolerance * std::max(1.0, Largest(encoded[i])))) << name;
    }
  };
  check("srgb", 2e-6, [](const Vec3& c) { return Map(c, SrgbFromLinear); });
  check("rec709", 2e-6, [](const Vec3& c) { return Map(c, [](double v) { return std::pow(v, 1 / 2.4); }); });
  check("rec2100_pq", 0.05 / 1023, [](const Vec3& c) { return Map(Scaling(203) * c, Pq); });
  check("rec2100_hlg", 0.05 / 1023, [](const Vec3& c) { return Hlg(Scaling(203) * c); });
}

TEST_P(TransferTest, PaperWhiteIsWhereBt2408PutsIt) {
  EXPECT_NEAR(Encoding("rec2100_pq")(Grey(1))[0], 0.58, 1e-3);
  EXPECT_NEAR(Encoding("rec2100_hlg")(Grey(1))[0], 0.75, 1e-3);
  EXPECT_NEAR(Encoding("srgb")(Grey(0.18))[0], 0.46135613, 1e-6);
}

TEST_P(TransferTest, DecodingUndoesEncodingAndNegativesBecomeBlack) {
  for (const char* name : {"srgb", "rec709", "rec2100_pq", "rec2100_hlg"}) {
    StageList stages = Encoding(name);
    EXPECT_TRUE(IsNear(stages(Grey(-2)), Grey(0), 1e-6)) << name;
    AddDecoding(NamedColorSpace(name).transfer, stages);
    for (const Vec3& c : {Grey(0), Vec3{0.001, 0.18, 1}, Vec3{3, 2, 0.5}})
      EXPECT_TRUE(IsNear(stages(c), c, 3e-4)) << name;
  }
}

TEST_P(TransferTest, DecodesLogLabAndCinemaAsTheirDefinitionsSay) {
  std::mt19937 random(11);
  std::uniform_real_distribution<float> unit(0, 1);
  std::vector<Vec3> stored(2000);
  for (Vec3& c : stored) c = {unit(random), unit(random), unit(random)};
  const auto check = [&](const char* name, const Vec3& scale, const std::function<Vec3(const Vec3&)>& reference) {
    StageList stages;
    stages.Add(RescaleStage(scale, {}));
    AddDecoding(NamedColorSpace(name).transfer, stages);
    const std::vector<Vec3> decoded = Apply(stages, stored);
    for (size_t i = 0; i < stored.size(); ++i) {
      const Vec3 expected = reference(Diagonal(scale) * stored[i]);
      ASSERT_TRUE(IsNear(decoded[i], expected, 4e-6 * std::max(1.0, Largest(expected)))) << name;
    }
  };
  check("acescct", Grey(1), [](const Vec3& c) {
    return Map(c, [](double v) {
      return v <= 0.155251141552511 ? (v - 0.0729055341958355) / 10.5402377416545 : std::exp2(v * 17.52 - 9.72);
    });
  });
  check("cineon", Grey(1), [](const Vec3& c) {
    const double black = std::pow(10, -590.0 / 300);
    return Map(c, [&](double v) { return (std::pow(10, (v * 1023 - 685) / 300) - black) / (1 - black); });
  });
  check("g26_xyzd65", Grey(1),
        [](const Vec3& c) { return Map(c, [](double v) { return 52.37 / 48 * std::pow(v, 2.6); }); });
  check("lab", {100, 255, 255}, [](const Vec3& c) {
    const double fy = (c[0] + 16) / 116;
    return Map({fy + std::remainder(c[1], 256) / 500, fy, fy - std::remainder(c[2], 256) / 200},
               [](double f) { return f > 6.0 / 29 ? f * f * f : 3 * std::pow(6.0 / 29, 2) * (f - 4.0 / 29); });
  });
  EXPECT_TRUE(IsNear(Apply(DropNegativesStage(), {{-1, 0.5, 9}})[0], {0, 0.5, 9}, 0));
}

TEST_P(TransferTest, CameraLogsFollowTheirFormulas) {
  for (const CameraLog& log : CameraLogs()) {
    const auto curve = [&](double x) {
      if (x <= log.linear_break) return log.ValueAtBreak() + (x - log.linear_break) * log.ToeSlope();
      return log.log_slope * std::log2(log.linear_slope * x + log.linear_offset) + log.log_offset;
    };
    const Stage stage = CameraLogEncoding(log);
    for (const double x : {-0.05, -0.01, 0.0, 0.005, 0.0112, 0.18, 1.0, 37.0, 60000.0})
      EXPECT_TRUE(IsNear(Apply(stage, {Grey(x)})[0], Grey(curve(x)), 1e-5)) << log.name << " at " << x;
  }
}

}  // namespace
}  // namespace hdrgrade
