// libFuzzer's way in. FUZZ_TARGET names the target.

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "fuzz/targets.h"

namespace hdrgrade {
namespace {

const FuzzTarget& ChosenTarget() {
  const char* name = std::getenv("FUZZ_TARGET");
  if (const auto found = FuzzTargets().find(name == nullptr ? "" : name); found != FuzzTargets().end())
    return found->second;
  std::cerr << "FUZZ_TARGET must name a folder in tests/fuzz/seeds\n";
  std::_Exit(2);
}

}  // namespace
}  // namespace hdrgrade

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const hdrgrade::FuzzTarget& target = hdrgrade::ChosenTarget();
  hdrgrade::Accepts(target, std::string(reinterpret_cast<const char*>(data), size));
  return 0;
}
