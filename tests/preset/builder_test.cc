#include "preset/builder.h"

#include <gmock/gmock.h>

#include "ops/color/curves.h"
#include "ops/optics/bloom.h"
#include "ops/scene/exposure.h"
#include "ops/tone/tonemap.h"
#include "preset/listings.h"
#include "support/errors.h"
#include "support/parse.h"

namespace hdrgrade {
namespace {

std::string Shown(const std::string& json) { return ResolvedJson(Parse(json)); }

TEST(BuilderTest, LooseSpellingsGiveTheCleanResult) {
  const std::string clean =
      Shown(R"({"bloom": {"intensity": 0.2}, "tonemap": {"operator": "gran_turismo"}, "white_balance": {"tint": 5}})");
  EXPECT_EQ(Shown("\xEF\xBB\xBF// a\r\n{\"Bloom\": {\"INTENSITY\": \"0.2\",}, /* b */ \"tonemap\": {\"operator\": "
                  "\"Gran-Turismo\"}, \"white-balance.tint\": 5,}"),
            clean);
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string(R"({"bloom": {"intensity": 0.2}, "white_balance": {"tint": 5}})"))
    utf16 += std::string{c, 0};
  EXPECT_EQ(Shown(utf16), clean);
  EXPECT_EQ(Parse("{\"description\": \"caf\xE9 \x93x\x94\"}").description, "caf\xC3\xA9 \xE2\x80\x9Cx\xE2\x80\x9D");
}

TEST(BuilderTest, FaultsNameTheFileTheKeyAndWhatWasExpected) {
  std::string long_curve = R"({"curves": {"red": [)";
  for (int i = 0; i < 1025; ++i) long_curve += "[" + std::to_string(i / 1025.0) + ", 0],";
  const std::vector<std::pair<std::string, const char*>> cases = {
      {R"({"blom": {}})", "unknown key blom; did you mean bloom?"},
      {R"({"bloom": {"intensty": 1}})", "unknown key bloom.intensty; did you mean bloom.intensity?"},
      {R"({"bloom": {"levels": 1}})", "did you mean bloom.pyramid.levels?"},
      {R"({"bloom": {"knee": 1, "Knee": 1}})", "bloom.Knee is repeated"},
      {R"({"bloom": {"knee": 1}, "bloom.knee": 1})", "bloom.knee is repeated"},
      {R"({"bloom": {"knee": "0,2"}})", "bloom.knee is \"0,2\", expected 0 to 1 (write decimals with a point)"},
      {R"({"tonemap": {"reinhard": {"white": 0}}})", "tonemap.reinhard.white is 0, expected 1 to 10000"},
      {R"({"tonemap": {"operator": "agz"}})", "did you mean agx?"},
      {R"({"tonemap": "agx"})", "tonemap is a string, expected an object"},
      {R"({"bloom": {"pyramid": {"levels": 2.5}}})", "expected a whole number"},
      {R"({"bloom": {"blend": "conserve", "intensity": 2}})", "bloom.intensity is 2, expected 0 to 1 when"},
      {R"({"exposure": {"shutter": "1/0"}})", "exposure.shutter is \"1/0\""},
      {R"({"exposure": {"metering": "mask"}})", "exposure.mask"},
      {R"({"curves": {"red": [[0.5, 0], [0.5, 1]]}})", "curves.red[1] is [0.5, 1]"},
      {R"({"curves": {"hue_vs_sat": [[0, 1], [1, 2]]}})", "must agree"},
      {R"({"vignette": {"color": "#12345"}})", "#rrggbb"},
      {R"({"version": 2, "future": 1})", "needs a newer hdrgrade"},
      {long_curve + "]}}", "the limit is 1024 keys"},
      {std::string(40, '['), "limit of 32"},
      {std::string(1 << 20, ' ') + "{}", "limit of 1 MiB"},
      {"[]", "expected an object"},
      {"{\"a\": ", "not valid JSON"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(ErrorOf([&] { Parse(entry.first); }),
                testing::AllOf(testing::StartsWith("test.json: "), testing::HasSubstr(entry.second)));
  }
}

TEST(BuilderTest, LaterLayersWinKeyByKeyAndNullResets) {
  SettingsBuilder builder;
  builder.AddText(R"({"extends": "cinematic", "bloom": {"knee": 0.1}, "exposure": {"compensation": 1}})", "a");
  builder.Set("bloom.intensity", "0.7");
  builder.Set("curves", "null");
  builder.Set("input.layer", "12");
  builder.AddStops(0.5, "-e");
  const Settings settings = builder.Build();
  EXPECT_EQ(std::tuple(settings.look.get<Bloom>().intensity, settings.look.get<Bloom>().knee,
                       settings.look.get<Exposure>().compensation),
            std::tuple(0.7, 0.1, 1.5));
  EXPECT_EQ(settings.look.get<Tonemap>().op, Tonemap::Operator::kFilmic);
  EXPECT_TRUE(settings.look.get<Curves>().red.empty());
  EXPECT_EQ(settings.input.layer, "12");
}

TEST(BuilderTest, WhatIsShownReadsBackTheSame) {
  const std::string shown =
      Shown(R"({"exposure": {"shutter": 0.0123, "cuts": [9, 2]}, "fog": {"camera_fov": 40, "color": "#8090A0"},
      "curves": {"red": [{"x": 0.1, "y": 0.2, "out_weight": 0.5}, [1, 1]]}, "adjust": {"slope": [1, 2, 3]}, "lut": {"path": "a.cube"}})");
  EXPECT_EQ(Shown(shown), shown);
}

}  // namespace
}  // namespace hdrgrade
