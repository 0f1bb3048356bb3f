#include "jobs/qc/qc.h"

#include "console.h"

namespace hdrgrade {

int QcCommand(const Arguments& arguments) {
  const bool prints_text = HasStandardOutputForText(arguments);
  Console console(arguments);
  const QcJob job{{arguments.inputs, arguments.frames, "", arguments.recursive},
                  arguments.ignored,
                  arguments.layer.value_or("auto"),
                  {arguments.html, arguments.junit},
                  arguments.max_pixels};
  const QcResult result = RunQcJob(job, console.AsObserver());
  console.ClearProgress();
  for (const QcFrame& frame : result.frames) {
    if (!frame.error.empty()) PrintError(frame.error);
    if (!prints_text) continue;
    for (const Finding& finding : frame.findings)
      PrintLine(fmt::format("{:<11}{}: {}", finding.name(), frame.input, finding.message));
  }
  if (prints_text) PrintLine(result.summary);
  if (arguments.json) PrintData(QcJson(result));
  return result.exit_code;
}

}  // namespace hdrgrade
