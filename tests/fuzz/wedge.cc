// What --vary takes.

#include "jobs/sheet/wedge.h"

#include "base/fail.h"
#include "fuzz/targets.h"

namespace hdrgrade {

void FuzzWedge(const std::string& input) {
  const Wedge wedge = Wedge::Parse(input);
  Expect(!wedge.key.empty() && !wedge.values.empty() && wedge.values.size() <= kMaxCells, "a wedge is out of bounds");
}

}  // namespace hdrgrade
