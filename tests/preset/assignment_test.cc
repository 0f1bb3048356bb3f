#include "preset/assignment.h"

#include <gmock/gmock.h>

#include "ops/color/corrections.h"
#include "preset/builder.h"
#include "preset/listings.h"
#include "support/errors.h"
#include "support/parse.h"

namespace hdrgrade {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class NamedListTest : public testing::Test {
 protected:
  NamedListTest() {
    builder_.AddText(R"({"corrections": [{"name": "Warm", "temperature": 10, "curves": {"red": [[0, 0.1]]}},
                                         {"name": "print", "stage": "display", "gain": 0.9}]})",
                     "base");
  }

  std::vector<Correction> Entries() const { return builder_.Build().look.get<Corrections>().entries; }
  std::vector<std::string> Names() const {
    std::vector<std::string> names;
    for (const Correction& entry : Entries()) names.push_back(entry.name);
    return names;
  }

  SettingsBuilder builder_;
};

TEST_F(NamedListTest, ALaterPresetMergesByNameAndAppendsTheRest) {
  builder_.AddText(
      R"({"corrections": [{"name": "new", "contrast": 2}, {"curves": {"blue": [[0, 0.2]]}, "name": "warm", "tint": 3}]})",
      "later");
  EXPECT_THAT(Names(), ElementsAre("Warm", "print", "new"));
  const Correction warm = Entries().front();
  EXPECT_EQ(warm.temperature, 10);
  EXPECT_EQ(warm.tint, 3);
  EXPECT_EQ(warm.curves.red.size() + warm.curves.blue.size(), 2);
}

TEST_F(NamedListTest, SetReachesAddsResetsAndRemoves) {
  builder_.Set("corrections.print.gain", "[1, 2, 3]");
  builder_.Set("corrections.warm.temperature", "null");
  builder_.Set("corrections.third.split_toning.balance", "0.5");
  EXPECT_EQ(Entries()[0].temperature, 0);
  EXPECT_EQ(Entries()[1].wheels.gain, (Vec3{1, 2, 3}));
  EXPECT_EQ(Entries()[2].split_toning.balance, 0.5);
  builder_.Set("corrections.print", "null");
  EXPECT_THAT(Names(), ElementsAre("Warm", "third"));
  builder_.Set("corrections.prnt", "null");
  EXPECT_THAT(builder_.Build().warnings, ElementsAre(HasSubstr("no entry prnt to remove; it has Warm, third")));
  builder_.Set("corrections", "null");
  EXPECT_THAT(Names(), ElementsAre());
}

TEST_F(NamedListTest, WhatIsShownReadsBackTheSame) {
  const std::string shown = ResolvedJson(builder_.Build());
  EXPECT_EQ(ResolvedJson(Parse(shown)), shown);
  const std::string sparse = SparseJson(builder_.Build(), {"bloom.knee"});
  EXPECT_EQ(ResolvedJson(Parse(sparse)), shown);
  EXPECT_THAT(sparse, testing::AllOf(HasSubstr("knee"), testing::Not(HasSubstr("tint"))));
}

TEST_F(NamedListTest, FaultsNameTheEntry) {
  std::string many = R"({"name": "n"})";
  for (int i = 0; i < 62; ++i) many += R"(, {"name": "n)" + std::to_string(i) + "\"}";
  const std::vector<std::pair<std::string, const char*>> cases = {
      {R"({"gain": 2})", "corrections[0] needs to be an object with one name"},
      {"3", "corrections[0] needs to be an object with one name"},
      {R"({"name": "a b"})", "has the name \"a b\", expected text of up to 255 letters, digits and _"},
      {R"({"name": "a"}, {"name": "A"})", "corrections.a is repeated"},
      {R"({"name": "a", "gama": 2})", "unknown key corrections.a.gama; did you mean corrections.a.gamma?"},
      {R"({"name": "a", "contrast": 5})", "corrections.a.contrast is 5, expected 0 to 4"},
      {many, "corrections.n61 goes past the limit of 64 entries"}};
  for (const auto& fault : cases) {
    SettingsBuilder builder = builder_;
    EXPECT_THAT(ErrorOf([&] { builder.AddText("{\"corrections\": [" + fault.first + "]}", "bad"); }),
                HasSubstr(fault.second));
  }
}

}  // namespace
}  // namespace hdrgrade
