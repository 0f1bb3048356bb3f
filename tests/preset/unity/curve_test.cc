#include "preset/unity/curve.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "base/format.h"
#include "support/colors.h"
#include "support/errors.h"

namespace hdrgrade::unity {
namespace {

struct Keyframe {
  double time, value, in_slope, out_slope;
  int weighted_mode = 0;
  double in_weight = 0;
  double out_weight = 0;
};
using Keyframes = std::vector<Keyframe>;

CurveKeys Converted(const Keyframes& keys, bool loops, CurveUse use) {
  const auto slope = [](double value) { return std::isinf(value) ? "Infinity" : fmt::format("{}", value); };
  std::string text = fmt::format("Curve:\n  m_Loop: {:d}\n  m_ZeroValue: 0.5\n  m_Curve:\n    m_Curve: [", loops);
  for (const Keyframe& key : keys) {
    text += fmt::format(
        "{{time: {}, value: {}, inSlope: {}, outSlope: {}, weightedMode: {}, inWeight: {}, outWeight: {}}},", key.time,
        key.value, slope(key.in_slope), slope(key.out_slope), key.weighted_mode, key.in_weight, key.out_weight);
  }
  const Asset asset(text + "]\n", "curve");
  return ConvertCurve(asset.objects().front().fields, use);
}

double Evaluate(Keyframes keys, bool loops, double x) {
  if (loops && keys.size() > 1) {
    keys.insert(keys.begin(), keys.back());
    keys.push_back(keys[1]);
    keys.front().time -= 1;
    keys.back().time += 1;
  }
  const auto b = std::ranges::upper_bound(keys, x, {}, &Keyframe::time);
  if (b == keys.begin()) return Sat(b->value);
  const Keyframe& a = *(b - 1);
  if (b == keys.end() || std::isinf(a.out_slope) || std::isinf(b->in_slope)) return Sat(a.value);
  const double out = (b->time - a.time) * (a.weighted_mode >= 2 ? a.out_weight : 1.0 / 3);
  const double in = (b->time - a.time) * (b->weighted_mode % 2 == 1 ? b->in_weight : 1.0 / 3);
  const auto bezier = [](double p0, double p1, double p2, double p3, double t) {
    const double middle = Lerp(p1, p2, t);
    return Lerp(Lerp(Lerp(p0, p1, t), middle, t), Lerp(middle, Lerp(p2, p3, t), t), t);
  };
  double low = 0;
  double high = 1;
  while (high - low > 1e-12)
    (bezier(a.time, a.time + out, b->time - in, b->time, (low + high) / 2) < x ? low : high) = (low + high) / 2;
  return Sat(bezier(a.value, a.value + out * a.out_slope, b->value - in * b->in_slope, b->value, low));
}

Keyframes RandomKeyframes(std::mt19937& random, bool within_a_turn) {
  const auto between = [&](double low, double high) {
    return std::round(std::uniform_real_distribution(low, high)(random) * 1e4) / 1e4;
  };
  const auto slope = [&] { return random() % 12 == 0 ? INFINITY : between(-4, 4); };
  Keyframes keys(1 + random() % 5);
  const double margin = within_a_turn ? 0 : 0.2;
  const double share = (1 + 2 * margin) / Double(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    keys[i] = {-margin + share * (Double(i) + between(0.05, 0.95)),
               between(-0.1, 1.1),
               slope(),
               slope(),
               Int(random() % 4),
               between(0.02, 0.9),
               between(0.02, 0.9)};
  }
  return keys;
}

TEST(UnityCurveTest, FollowsRandomCurvesWithinTheBound) {
  using enum CurveUse;
  std::mt19937 random(14);
  for (int round = 0; round < 250; ++round) {
    const auto use = static_cast<CurveUse>(round % 5);
    const bool by_hue = use == kHueShift || use == kHueFactor;
    const bool loops = by_hue != (round % 7 == 0);
    const Keyframes keys = RandomKeyframes(random, loops);
    const CurveKeys converted = Converted(keys, loops, use);
    const Spline ours(converted, by_hue            ? Spline::Ends::kRepeat
                                 : use == kChannel ? Spline::Ends::kRise
                                                   : Spline::Ends::kHold);
    for (int i = 0; i < 997; ++i) {
      const double x = i / 997.0;
      const double f = Evaluate(keys, loops, x);
      const double expected = use == kChannel ? f : use == kHueShift ? f - 0.5 : 2 * f * (use == kSaturation ? x : 1);
      ASSERT_NEAR(ours(x), expected, 1e-4) << "round " << round << " at " << x;
    }
  }
}

TEST(UnityCurveTest, KeepsTheAuthorsKeysWhereTheyAreEnough) {
  EXPECT_EQ(Converted({{0, 0, 0.5, 0.5}, {0.4, 0.3, 1, 1.25, 2, 0, 0.5}, {1, 1, 1, 1}}, false, CurveUse::kChannel),
            (CurveKeys{{0, 0, {}, 0.5}, {0.4, 0.3, 1, 1.25, {}, 0.5}, {1, 1, 1}}));
  EXPECT_EQ(Converted({{0.2, 0.25, 0, 0}, {0.7, 0.75, 0, 0}}, false, CurveUse::kFactor),
            (CurveKeys{{0.2, 0.5, 0, 0}, {0.7, 1.5, 0, 0}}));
  EXPECT_EQ(Converted({{0.2, 0.25, 0, 0}, {0.6, 0.75, 0, 0}}, true, CurveUse::kHueShift),
            (CurveKeys{{0.2, -0.25, 0, 0}, {0.6, 0.25, 0, 0}}));
  // Ours would rise past the last key.
  EXPECT_EQ(Converted({{0, 0, 1, 1}, {0.8, 0.8, 1, 1}}, false, CurveUse::kChannel).back(), (CurveKey{1, 0.8, 0}));
}

TEST(UnityCurveTest, ANeutralCurveHasNoKeys) {
  EXPECT_THAT(Converted({{0, 0, 1, 1}, {1, 1, 1, 1}}, false, CurveUse::kChannel), testing::IsEmpty());
  for (const CurveUse use : {CurveUse::kHueShift, CurveUse::kHueFactor, CurveUse::kFactor, CurveUse::kSaturation})
    EXPECT_THAT(Converted({}, false, use), testing::IsEmpty());
  EXPECT_EQ(Spline(Converted({}, false, CurveUse::kChannel), Spline::Ends::kRise)(0.9), 0.5);
}

TEST(UnityCurveTest, AStepAtTheEndCountsForWhite) {
  const Spline ours(Converted({{0, 0.25, 0, INFINITY}, {1, 0.75, 0, 0}}, false, CurveUse::kChannel),
                    Spline::Ends::kRise);
  EXPECT_NEAR(ours(0.9999), 0.25, 1e-9);
  EXPECT_EQ(ours(1), 0.75);
}

TEST(UnityCurveTest, TooManyKeysAreRefused) {
  Keyframes keys;
  for (int i = 0; i <= 1100; ++i) keys.push_back({i / 1100.0, i % 2 * 0.5, 0, 0});
  EXPECT_THAT(ErrorOf([&] { Converted(keys, false, CurveUse::kChannel); }), testing::HasSubstr("limit of 1024 keys"));
}

}  // namespace
}  // namespace hdrgrade::unity
