#include "console.h"
#include "jobs/inspect/page.h"

namespace hdrgrade {

int InspectCommand(const Arguments& arguments) {
  const GraderCore grader(ResolveSettings(arguments, Metering::kAlways), arguments.max_pixels);
  Console console(arguments);
  return WriteInspectionPage(grader, {{arguments.inputs, arguments.frames}, arguments.output, arguments.tracks},
                             console.AsObserver());
}

}  // namespace hdrgrade
