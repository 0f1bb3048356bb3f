#include "preset/keyframes.h"

#include <gmock/gmock.h>

#include "ops/color/corrections.h"
#include "ops/color/white_balance.h"
#include "ops/optics/bloom.h"
#include "ops/optics/vignette.h"
#include "ops/scene/exposure.h"
#include "preset/builder.h"
#include "preset/listings.h"
#include "support/colors.h"
#include "support/errors.h"
#include "support/parse.h"

namespace hdrgrade {
namespace {

using testing::HasSubstr;

double CompensationAt(const Settings& settings, std::optional<int64_t> frame) {
  return settings.AtFrame(frame).look.get<Exposure>().compensation;
}
Settings Compensated(const std::string& keyed) { return Parse(R"({"exposure.compensation": {)" + keyed + "}}"); }

TEST(KeyframesTest, EachInterpolationHoldsItsEnds) {
  for (const auto& [name, quarter] : {std::pair("smooth", -8 + 8 * 0.15625), {"Linear", -6}, {"step", -8}}) {
    const Settings settings =
        Compensated(std::string(R"("keys": [[-4, -8], ["4", 0]], "interpolation": ")") + name + "\"");
    EXPECT_NEAR(CompensationAt(settings, -2), quarter, 1e-12) << name;
    for (const auto frame : {std::optional<int64_t>(), {-99}, {-4}}) EXPECT_EQ(CompensationAt(settings, frame), -8);
    for (const int64_t frame : {4, 99}) EXPECT_EQ(CompensationAt(settings, frame), 0);
  }
}

TEST(KeyframesTest, SmoothIsTheCurvesCubicWithFlatEnds) {
  const Settings settings = Compensated(R"("keys": [[0, 0], [10, 1], [15, 5], [40, 6], [50, -2], [53, -3]])");
  const Spline whole({{0, 0, 0, 0}, {10, 1}, {15, 5}, {40, 6}, {50, -2}, {53, -3, 0, 0}}, Spline::Ends::kHold);
  for (int frame = 0; frame <= 53; ++frame) EXPECT_NEAR(CompensationAt(settings, frame), whole(frame), 1e-12) << frame;
}

TEST(KeyframesTest, ColoursMixAsLightAndWholeNumbersRound) {
  const Settings settings = Parse(R"({"working_space": "acescg",
      "vignette.color": {"keys": [[0, "#ff8000"], [2, [0, 0, 1]]]}, "bloom.pyramid.levels": {"keys": [[0, 2], [2, 5]]},
      "vignette.center": {"keys": [[0, [0, 1]], [2, [1, 0.5]]]}, "exposure.shutter": {"keys": [[0, "1/2"], [2, 1]]},
      "corrections.a.gain": {"keys": [[0, 1], [2, [3, 1, 0]]]}, "white_balance.auto": {"keys": [[0, false], [2, true]]}})");
  const Look look = settings.AtFrame(1).look;
  const Vec3 orange = Conversion(kRec709, kAp1) * Vec3{1, LinearFromSrgb(128 / 255.0), 0};
  EXPECT_TRUE(IsNear(look.get<Vignette>().color.In(kAp1), Lerp(orange, {0, 0, 1}, 0.5), 1e-12));
  EXPECT_EQ(look.get<Bloom>().pyramid.levels, 4);
  EXPECT_EQ(look.get<Vignette>().center, (Pair{0.5, 0.75}));
  EXPECT_EQ(look.get<Exposure>().shutter, 0.75);
  EXPECT_EQ(look.get<Corrections>().entries.front().wheels.gain, (Vec3{2, 1, 0.5}));
  EXPECT_EQ(look.get<WhiteBalance>().automatic, 0.5);
  EXPECT_EQ(ResolvedJson(Parse(ResolvedJson(settings)).AtFrame(1)), ResolvedJson(settings.AtFrame(1)));
}

TEST(KeyframesTest, ALaterValueReplacesThem) {
  const auto keyed_after = [](const std::string& key, const std::string& value) {
    SettingsBuilder builder;
    builder.Set("corrections.a.contrast", R"({"keys": [[1, 1], [9, 2]]})");
    builder.Set(key, value);
    builder.Set("corrections.a.tint", "1");
    return builder.Build().keyframes.size();
  };
  EXPECT_EQ(keyed_after("corrections.a.gain", "2"), 1);
  for (const char* key : {"corrections.a.contrast", "corrections.A", "corrections"})
    EXPECT_EQ(keyed_after(key, "null"), 0) << key;
  EXPECT_EQ(keyed_after("corrections.a.contrast", "2"), 0);
}

TEST(KeyframesTest, StopsAreAddedToEveryKey) {
  SettingsBuilder builder;
  builder.Set("exposure.compensation", R"({"keys": [[1, -8], [9, 30]]})");
  builder.AddStops(1.5, "-e");
  EXPECT_EQ(CompensationAt(builder.Build(), 1), -6.5);
  EXPECT_EQ(CompensationAt(builder.Build(), 9), 31.5);
  EXPECT_THAT(ErrorOf([&] { builder.AddStops(20, "-e"); }), HasSubstr("keys[1] is 51.5, expected -40 to 40"));
}

TEST(KeyframesTest, FaultsNameTheFieldAndTheKey) {
  std::string many = "[0, 0]";
  for (int i = 1; i <= 10000; ++i) many += ", [" + std::to_string(i) + ", 0]";
  const std::vector<std::pair<std::string, const char*>> cases = {
      {R"("keys": [[2, 0], [1, 0]])", "keys[1] is out of order, at frame 1"},
      {R"("keys": [[2, 0], [2, 1]])", "keys[1] repeats frame 2"},
      {R"("keys": [[2, 41]])", "exposure.compensation.keys[0] is 41, expected -40 to 40"},
      {R"("keys": [[2.5, 0]])", "frame is 2.5, expected a whole number"},
      {R"("keys": [[2, null]])", "expected [frame, value]"},
      {R"("keys": [])", "needs keys"},
      {R"("key": [[1, 0]])", "is an object with the key key"},
      {R"("keys": [[1, 0]], "interpolation": "lineer")", "did you mean linear?"},
      {"\"keys\": [" + many + "]", "10001 keys, over the limit of 10000"}};
  for (const auto& fault : cases) EXPECT_THAT(ErrorOf([&] { Compensated(fault.first); }), HasSubstr(fault.second));
  EXPECT_THAT(ErrorOf([] { Parse(R"({"bloom": {"blend": "conserve", "intensity": {"keys": [[1, 0], [7, 2]]}}})"); }),
              HasSubstr("bloom.intensity is 2 at frame 7, expected 0 to 1 when"));
}

TEST(KeyframesTest, WhatSetsUpTheRunCannotVary) {
  for (const std::string key :
       {"exposure.floor", "exposure.percentiles", "exposure.fps", "white_balance.neutral", "bloom.convolution.size",
        "tonemap.aces2.peak_nits", "output.size", "output.crop", "output.jpeg_quality", "output.movie.crf",
        "input.layer", "bloom.enabled", "curves.red"})
    EXPECT_THAT(ErrorOf([&] { Parse("{\"" + key + R"(": {"keys": [[1, 1]]}})"); }),
                HasSubstr(key + " has keys, but cannot vary"));
}

}  // namespace
}  // namespace hdrgrade
