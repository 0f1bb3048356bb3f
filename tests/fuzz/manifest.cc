// A Cryptomatte's manifest. The first line is a glob, and the rest the manifest in any encoding.

#include "io/layers/manifest.h"

#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"
#include "io/layers/cryptomatte.h"

namespace hdrgrade {

void FuzzManifest(const std::string& input) {
  const std::string glob = input.substr(0, input.find('\n'));
  const Manifest manifest = ParseManifest(DecodeTextFile(input.substr(input.find('\n') + 1)), "fuzz.json");
  if (manifest.names.size() != manifest.ids.size()) std::abort();
  JoinNearest(glob, manifest.names, 3);
  for (const std::string& name : manifest.names) {
    if (!MatchesGlob("*", name) || (!IsGlob(glob) && MatchesGlob(glob, name) != (glob == name))) std::abort();
    MatchesGlob(glob, name);
    CryptomatteId(name);
  }
}

}  // namespace hdrgrade
