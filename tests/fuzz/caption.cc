// A burn-in's caption, and the text of metadata. The input is a caption or a type, a line break, and a value.

#include "ops/finish/caption.h"

#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"

namespace hdrgrade {

void FuzzCaption(const std::string& input) {
  const std::string first = input.substr(0, input.find('\n'));
  const std::array metadata = {MetadataItem{"a", first, input.substr(std::min(first.size() + 1, input.size()))}};
  for (const std::string& caption : {first, std::string("{meta:a}")}) {
    for (const char32_t c : VisibleCharacters(ExpandCaption(caption, {.metadata = metadata}))) {
      if (c < U' ') std::abort();
    }
  }
}

}  // namespace hdrgrade
