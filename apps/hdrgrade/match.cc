#include "jobs/match/match.h"

#include <cmath>

#include "base/json.h"
#include "console.h"

namespace hdrgrade {

int MatchCommand(const Arguments& arguments) {
  const bool preset_is_printed = arguments.output == "-";
  if (preset_is_printed && arguments.json) FailUsage("the preset and --json cannot both go to standard output");
  const MatchResult result = RunMatchJob(
      ResolveSettings(arguments), {arguments.inputs[0], arguments.inputs[1], arguments.output, arguments.max_pixels});
  Console console(arguments);
  for (const std::string& warning : result.warnings) console.Warn(warning);
  if (arguments.json) {
    PrintData(FormatJson({{"version", 1},
                          {"method", result.by_pixels ? "pixels" : "distribution"},
                          {"reference", result.reference_is_finished ? "picture" : "shot"},
                          {"before", std::round(result.before * 100) / 100},
                          {"after", std::round(result.after * 100) / 100}}));
    return 0;
  }
  const std::string summary =
      fmt::format("Matched to {} {}. The mean difference{} is {:.2f} codes before, and {:.2f} after.",
                  result.reference_is_finished ? "a finished picture" : "another shot under the same look",
                  result.by_pixels ? "pixel by pixel" : "by distribution, since the two differ in size or content",
                  result.by_pixels ? "" : " of their quantiles", result.before, result.after);
  if (preset_is_printed) {
    console.Note(summary);
  } else if (!arguments.quiet) {
    PrintLine(summary);
  }
  return 0;
}

}  // namespace hdrgrade
