#include "jobs/bake/bake.h"
#include "console.h"

namespace hdrgrade {

int BakeCommand(const Arguments& arguments) {
  const Settings settings = ResolveSettings(arguments);
  const GraderCore grader(settings.AtFrame(arguments.frame), arguments.max_pixels);
  Console console(arguments);
  if (!settings.keyframes.empty() && !arguments.frame)
    console.Warn(fmt::format("a LUT {}; --frames chooses a frame", kFirstKeysWarning));
  for (const std::string& warning : BakeToFile(grader, arguments.size, arguments.output)) console.Warn(warning);
  return 0;
}

}  // namespace hdrgrade
