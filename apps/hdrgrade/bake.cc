#include "base/text.h"
#include "batch/bake_file.h"
#include "console.h"

namespace hdrgrade {

int BakeCommand(const Arguments& arguments) {
  const auto left_out =
      BakeToFile(Grader(ResolveSettings(arguments), arguments.max_pixels), arguments.size, arguments.output);
  if (!left_out.empty()) Console(arguments).Warn("a LUT cannot hold these, so they are left out: " + Join(left_out));
  return 0;
}

}  // namespace hdrgrade
