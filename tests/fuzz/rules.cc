// The rules of a suite.

#include "fuzz/targets.h"
#include "jobs/diff/criteria.h"

namespace hdrgrade {

void FuzzRules(const std::string& input) {
  const DiffRules rules(input, "fuzz.json");
  const std::vector<std::string> names = {"a1.exr", "glass/cup.exr", "wip/deep/x.png", ""};
  rules.Warnings(names, {});
  for (const std::string& name : names) rules.For(name, {});
}

}  // namespace hdrgrade
