#include "preset/changes.h"

#include <gtest/gtest.h>

#include "preset/builder.h"
#include "preset/listings.h"
#include "support/parse.h"
#include "support/random_look.h"

namespace hdrgrade {
namespace {

std::string ChangesOf(const std::string& base, const std::string& wanted, const std::set<std::string>& also = {}) {
  return FormatJsonLine(Changes(Parse(base), Parse(wanted), also).keys());
}

std::map<std::string, std::string> ValuesOf(Settings settings) {
  std::map<std::string, std::string> values;
  const FieldTable table = settings.Describe();
  for (const Field& field : table.fields()) {
    if (!std::holds_alternative<field::NamedList>(field.slot)) values[field.key] = ValueIn(settings, field).dump();
  }
  return values;
}

TEST(ChangesTest, LeadFromAnyLookToAnyOther) {
  const Scratch folder;
  std::mt19937 random(1);
  std::string base = "{}";
  for (int i = 0; i < 12; ++i) {
    const std::string wanted = i % 4 == 3 ? "{}" : RandomLook(random, folder);
    SettingsBuilder builder;
    builder.AddText(base, "base");
    builder.AddParsed(Changes(builder.Build(), Parse(wanted), {}).keys(), "changes", {});
    EXPECT_EQ(ValuesOf(builder.Build()), ValuesOf(Parse(wanted)));
    EXPECT_EQ(ChangesOf(wanted, wanted), "{}");
    base = wanted;
  }
}

TEST(ChangesTest, NameOnlyWhatDiffersOrIsAskedFor) {
  const std::string base = R"({"bloom": {"intensity": 0.1, "knee": 0.2}})";
  const std::string wanted = R"({"bloom": {"intensity": 0.3, "knee": 0.2}})";
  EXPECT_EQ(ChangesOf(base, wanted), R"({"bloom": {"intensity": 0.3}})");
  EXPECT_EQ(ChangesOf(base, wanted, {"bloom.knee"}), R"({"bloom": {"intensity": 0.3, "knee": 0.2}})");
}

TEST(ChangesTest, UnsetKeysAndTakeEntriesAway) {
  EXPECT_EQ(ChangesOf(R"({"camera.fov": 40, "white_balance.auto": 0})", "{}"),
            R"({"camera": {"fov": null}, "white_balance": {"auto": null}})");
  EXPECT_EQ(ChangesOf(R"({"lights": {"a": {}}})", R"({"lights": {"b": {}}})"), R"({"lights": {"a": null, "b": {}}})");
  EXPECT_EQ(ChangesOf("{}", R"({"mattes.m.ellipse": {}})"), R"({"mattes": [{"name": "m", "ellipse": {}}]})");
}

TEST(ChangesTest, KeepAFlagThatAKeyWouldClear) {
  const std::string wanted = R"({"exposure": {"fps": 30, "fps_from_header": true}})";
  EXPECT_EQ(ChangesOf("{}", wanted), wanted);
}

TEST(ChangesTest, SpellAPathFromThePresetsFolder) {
  const Scratch root;
  std::filesystem::create_directories(root / "deep/down");
  std::filesystem::create_directory_symlink(root / "deep/down", root / "link");
  EXPECT_EQ(PathFromFolder("luts/a.cube", ""), "luts/a.cube");
  EXPECT_EQ(PathFromFolder("luts/a.cube", "looks/new"), "../../luts/a.cube");
  EXPECT_EQ(PathFromFolder(root / "a.cube", "looks"), root / "a.cube");
  EXPECT_EQ(PathFromFolder(root / "deep/../a.cube", root / "deep"), "../a.cube");
  EXPECT_EQ(PathFromFolder(root / "link/a.cube", root / ""), "link/a.cube");
  const std::filesystem::path linked = std::filesystem::relative(root / "") / "link";
  const std::string spelt = PathFromFolder(linked.parent_path() / "a.cube", linked);
  EXPECT_EQ(std::filesystem::weakly_canonical(linked / spelt), std::filesystem::weakly_canonical(root / "a.cube"));
}

}  // namespace
}  // namespace hdrgrade
