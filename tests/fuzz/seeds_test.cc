// Runs each fuzz target on its seeds, so that neither goes stale between one fuzzing and the next.

#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "fuzz/targets.h"
#include "support/files.h"

namespace hdrgrade {
namespace {

std::set<std::string> NamesIn(const std::string& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

std::string SeedFolder() { return InCheckout("tests/fuzz/seeds/"); }

TEST(FuzzSeeds, EveryTargetHasAFolder) {
  std::set<std::string> names;
  for (const auto& [name, target] : FuzzTargets()) names.insert(name);
  EXPECT_EQ(names, NamesIn(SeedFolder()));
}

// A seed that is refused at once leads the fuzzer nowhere.
TEST(FuzzSeeds, EveryTargetAcceptsASeed) {
  for (const auto& [name, target] : FuzzTargets()) {
    const std::string folder = SeedFolder() + name + "/";
    int accepted = 0;
    for (const std::string& seed : NamesIn(folder)) accepted += Accepts(target, BytesOf(folder + seed)) ? 1 : 0;
    EXPECT_GT(accepted, 0) << name;
  }
}

}  // namespace
}  // namespace hdrgrade
