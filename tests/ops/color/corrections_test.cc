#include "ops/color/corrections.h"

#include <cmath>

#include "base/format.h"
#include "base/text.h"
#include "ops/color/white_balance.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/references.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

Corrections One(const std::string& keys) {
  return Parse(fmt::format(R"({{"corrections": [{{"name": "a", {}}}]}})", keys)).look.get<Corrections>();
}

template <class Function>
Vec3 EachChannel(const Function& function) {
  return {function(0), function(1), function(2)};
}

Vec3 Contrasted(const Correction& p, const Primaries& working, const Vec3& c) {
  if (p.contrast == 1) return c;
  if (p.space == Correction::Space::kWorking)
    return Map(c, [&](double v) {
      return 0.233409 * std::pow(std::max(v + 0.00863928, 0.0) / 0.233409, p.contrast) - 0.00863928;
    });
  return Conversion(kAp0, working) * Map(Positive(Conversion(working, kAp0) * c), [&](double x) {
           const double y = 0.18 * std::pow(std::max(x, 0x1p-16 + x / 2) / 0.18, p.contrast);
           return std::min(y, 2 * y - 0x1p-15);
         });
}

Vec3 SplitToned(const SplitToning& p, const Vec3& luminance, const Vec3& c) {
  const auto soft = [](double g, double b) { return g + (2 * b - 1) * (b < 0.5 ? g - g * g : std::sqrt(g) - g); };
  const Vec3 g = Map(c, [](double v) { return std::pow(v, 1 / 2.2); });
  const double t = Sat(Dot(luminance, Map(g, Sat)) + p.balance);
  return EachChannel([&](size_t i) {
    return std::pow(soft(soft(g[i], Lerp(0.5, p.shadows[i], 1 - t)), Lerp(0.5, p.highlights[i], t)), 2.2);
  });
}

Vec3 ByRanges(const ToneRanges& p, const Vec3& luminance, const Vec3& c) {
  const double s = 1 - Ease(p.shadows_range[0], p.shadows_range[1], Dot(luminance, c));
  const double h = Ease(p.highlights_range[0], p.highlights_range[1], Dot(luminance, c));
  return EachChannel(
      [&](size_t i) { return c[i] * (s * p.shadows[i] + (1 - s - h) * p.midtones[i] + h * p.highlights[i]); });
}

ColorFunction Reference(const Correction& p, const Primaries& working) {
  const bool in_aces = p.space == Correction::Space::kAces;
  const Primaries own = in_aces ? kAp1 : working;
  const Vec3 luminance = LuminanceWeights(own);
  const ColorFunction by_color = ColorCurvesReference(
      p.curves, {luminance, LuminanceWeights(in_aces ? kRec709 : working), p.hue_shift, p.saturation});
  const ColorFunction by_channel = ChannelCurvesReference(p.curves);
  const Mat3 balance = BalanceMatrix(p.temperature, p.tint, working);
  return [=, in = Conversion(working, own), out = Conversion(own, working)](const Vec3& before) {
    Vec3 c = Scaling(std::exp2(p.exposure)) * before;
    if (p.clip) c = Map(c, [most = *p.clip](double v) { return std::clamp(v, 0.0, most); });
    c = Contrasted(p, working, balance * c);
    if (!p.drops_negatives()) return Lerp(before, c, p.strength);
    c = SplitToned(p.split_toning, luminance, Positive(Diagonal(p.color_filter.linear) * (in * c)));
    c = ByRanges(p.ranges, luminance, p.channel_mixer * c);
    if (p.wheels.active()) {
      c = EachChannel([&](size_t i) {
        return std::pow(std::max(c[i] * p.wheels.gain[i] + p.wheels.lift[i], 0.0), 1 / p.wheels.gamma[i]);
      });
    }
    if (p.hue_shift != 0 || p.saturation != 1 || p.curves.active()) c = by_channel(by_color(c));
    return Lerp(before, out * c, p.strength);
  };
}

const std::vector<std::string> kTools = {
    R"("exposure": -0.7, "clip": 40)",
    R"("temperature": 14, "tint": -9)",
    R"("contrast": 1.25)",
    R"("color_filter": [1.1, 0.9, 0.6])",
    R"("split_toning": {"shadows": [0.2, 0.5, 0.8], "highlights": [0.8, 0.55, 0.3], "balance": -0.15})",
    R"("channel_mixer": {"red": [1.2, -0.3, 0.1], "blue": [0, 0.2, 0.8]})",
    R"("shadows": [0.8, 1, 1.4], "midtones": 1.1, "highlights": [1.2, 1, 0.7], "shadows_range": [0.05, 0.4])",
    R"("lift": [0.02, -0.01, 0], "gamma": [1.2, 1, 0.9], "gain": [0.9, 1, 1.1])",
    R"("hue_shift": -40, "saturation": 1.15)",
    R"("curves": {"master": [[0, 0], [0.3, 0.25], [1, 1]], "blue": [[0, 0.01], [1, 0.95]],
                  "hue_vs_hue": [[0.1, 0.04], [0.6, -0.03]], "hue_vs_sat": [[0.2, 0.8], [0.7, 1.1]],
                  "lum_vs_sat": [[0, 0.6], [0.4, 1]]})"};

SUITE_ON_EACH_TARGET(CorrectionsTest);

TEST_P(CorrectionsTest, EachToolAndAllTogetherMatchTheReference) {
  std::vector<std::string> cases = kTools;
  cases.insert(
      cases.end(),
      {R"("contrast": 0)", R"("contrast": 0.6)",
       R"("color_filter": [1.1, 0.8, 0.6], "split_toning": {"shadows": [0.2, 0.5, 0.5], "highlights": [0.5, 0.5, 0.3]})",
       R"("strength": 0.7, )" + Join(kTools)});
  for (const std::string& keys : cases) {
    for (const auto& [space, working] : {std::pair("working", kRec709), {"aces", kRec709}, {"working", kAp1}}) {
      SCOPED_TRACE(keys + " in " + space);
      const Corrections list = One(fmt::format(R"("space": "{}", {})", space, keys));
      ExpectAccurate(Prepared(list, working), Reference(list.entries.front(), working));
    }
  }
}

TEST_P(CorrectionsTest, GivesTheCheckValues) {
  const std::vector<std::pair<std::string, Vec3>> checks = {
      {R"("temperature": 20)", {0.6359, 0.2969, 0.0788}},
      {R"("contrast": 1.3)", {0.8028, 0.3270, 0.0777}},
      {R"("contrast": 1.3, "space": "aces")", {0.8109, 0.3455, 0.0763}},
      {R"("split_toning": {"shadows": [0.2, 0.5, 0.8], "highlights": [0.8, 0.5, 0.3], "balance": 0.1})",
       {0.6303, 0.3000, 0.0849}},
      {R"("shadows": 2, "shadows_range": [0, 0.5], "midtones": [1, 0.9, 0.8])", {0.7306, 0.3418, 0.1061}},
      {R"("lift": 0.02, "gamma": 1.2, "gain": [0.9, 1, 1.1])", {0.6168, 0.3869, 0.1826}},
      {R"("hue_shift": 30, "saturation": 0.8)", {0.5856, 0.5456, 0.1856}}};
  for (const auto& [keys, expected] : checks)
    EXPECT_TRUE(IsNear(Prepared(One(keys))({0.6, 0.3, 0.1}), expected, 1e-4)) << keys;
}

TEST_P(CorrectionsTest, GammaKeepsItsPrecisionInEveryOctave) {
  std::vector<Vec3> greys;
  for (int step = -77 * 37; step <= 39 * 37; ++step) greys.push_back(Grey(Float(std::exp2(step / 37.0))));
  for (const double gamma : {10.0, 4.4, 2.2, 1.34, 1.33, 1.01, 0.7, 0.4545, 0.29, 0.25, 0.2}) {
    const std::vector<Vec3> results = Apply(Prepared(One(fmt::format(R"("gamma": {})", gamma))), greys);
    for (size_t i = 0; i < greys.size(); ++i) {
      const double expected = std::min(std::pow(greys[i][0], 1 / gamma), 1e12);
      const double floor = greys[i][0] < 0x1p-23 && gamma < 4.0 / 3 ? 7e-6 : 1e-29;
      ASSERT_NEAR(results[i][0], expected, 1e-5 * expected + floor) << greys[i][0] << " at " << gamma;
    }
  }
}

TEST_P(CorrectionsTest, NegativesPassUntilAToolNeedsLight) {
  const Vec3 outside{0.5, -0.25, 0.125};
  EXPECT_TRUE(IsNear(Prepared(One(R"("exposure": 1)"))(outside), {1, -0.5, 0.25}, 0));
  EXPECT_TRUE(IsNear(Prepared(One(R"("midtones": 1, "highlights": 2)"))(outside), {0.5, 0, 0.125}, 0));
  EXPECT_TRUE(IsNear(Prepared(One(R"("channel_mixer.green": [-1, 1, 0])"))(outside), {0.5, -0.5, 0.125}, 0));
  EXPECT_TRUE(
      IsNear(Prepared(One(R"("channel_mixer.green": [-1, 1, 0], "lift": 0.75)"))(outside), {1.25, 0.25, 0.875}, 0));
}

TEST_P(CorrectionsTest, EqualEndsMakeAStep) {
  const StageList stages = Prepared(One(R"("shadows": 2, "shadows_range": [0.25, 0.25], "highlights_range": [9, 9])"));
  EXPECT_NEAR(stages(Grey(0.249))[1], 0.498, 1e-6);
  EXPECT_NEAR(stages(Grey(0.251))[1], 0.251, 1e-6);
}

TEST_P(CorrectionsTest, StaysFiniteAtTheEndsOfEveryRange) {
  for (
      const char* keys :
      {R"("exposure": 40, "contrast": 4, "color_filter": 1e9, "highlights": 100, "gain": 100, "gamma": 0.001, "saturation": 10)",
       R"("split_toning": {"shadows": [0, 1, 0], "highlights": [0, 0, 1], "balance": -0.5}, "gamma": 10, "lift": -10)",
       R"("space": "aces", "contrast": 4, "channel_mixer.red": [-100, 100, -100], "hue_shift": 180)"}) {
    for (const Vec3& c :
         Apply(Prepared(One(keys)), {Grey(0), Grey(-1e12), Grey(1e12), {1e12, -1e12, 0}, Grey(1e-38)})) {
      for (const double v : c) EXPECT_LE(std::abs(v), 1e12) << keys;
    }
  }
}

TEST(CorrectionListTest, AnIdleEntryAddsNoStage) {
  for (const char* keys : {R"("space": "aces", "split_toning.balance": 1, "shadows_range": [0, 1])",
                           R"("enabled": false, "exposure": 1)", R"("strength": 0, "exposure": 1)",
                           R"("curves": {"enabled": false, "red": [[0, 0.5]]})", R"("stage": "display", "gain": 2)"})
    EXPECT_TRUE(Prepared(One(keys)).empty()) << keys;
}

TEST(CorrectionListTest, EntriesApplyInOrderOnTheirSideOfTheTonemap) {
  const Picture out = Graded({1, 1, [](int, int) { return Picture::Opaque(0.5); }}, R"({
      "tonemap": {"operator": "reinhard", "reinhard": {"white": 10000}},
      "corrections": [{"name": "late", "stage": "display", "gain": 0.5}, {"name": "first", "lift": 1},
                      {"name": "second", "gain": 2}, {"name": "last", "stage": "display", "lift": 0.1}]})");
  EXPECT_NEAR(out.at(0, 0)[1], 3.0 / 4 * 0.5 + 0.1, 1e-6);
}

}  // namespace
}  // namespace hdrgrade
