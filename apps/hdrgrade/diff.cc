#include "jobs/diff/diff.h"

#include "console.h"

namespace hdrgrade {

int DiffCommand(const Arguments& arguments) {
  const bool picture_on_stdout = arguments.output == "-";
  if (picture_on_stdout && arguments.json) FailUsage("the heat map and --json cannot both go to standard output");
  const ReadOptions read{.layer = arguments.layer.value_or("auto"), .max_pixels = arguments.max_pixels};
  const DiffJob job{arguments.inputs[0], arguments.inputs[1],  read,
                    arguments.max_error, arguments.mean_error, arguments.output};
  const DiffResult result = RunDiffJob(job);
  Console console(arguments);
  for (const std::string& warning : result.warnings) console.Warn(warning);
  if (arguments.json) {
    PrintData(DiffJson(job, result));
  } else if (!arguments.quiet && !picture_on_stdout) {
    const Difference difference = result.difference.value_or(Difference());
    const std::string passed = difference.pixels == 0 ? "same" : "same within the thresholds";
    PrintLine(result.reason.empty() ? passed : "different: " + result.reason);
    if (difference.pixels > 0) {
      PrintLine(fmt::format("{} of {} pixels differ; max error {:.6g}, mean error {:.6g}", difference.pixels,
                            result.a.area(), difference.largest, result.mean_error));
    }
  }
  return result.reason.empty() ? 0 : Int(Error::Kind::kCheckFailed);
}

}  // namespace hdrgrade
