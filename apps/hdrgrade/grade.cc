#include "jobs/grade/grade.h"

#include <deque>

#include "console.h"
#include "jobs/explain/explain.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

void ListOutputs(const FrameReport& frame) {
  for (const FrameReport& output : frame.outputs) {
    if (output.status == FrameReport::Status::kFailed) continue;
    PrintLineIfWanted(output.input + " -> " + output.output +
                      (output.status == FrameReport::Status::kSkipped ? " (exists, skipped)" : ""));
  }
}

}  // namespace

std::vector<std::string> ViewNames() { return Look::ViewNames(); }

int GradeCommand(const Arguments& arguments) {
  GradeJob job{.selection = {arguments.inputs, arguments.frames, arguments.shard},
               .outputs = {},
               .tracks = arguments.tracks,
               .report = arguments.report,
               .max_clipped_percent = arguments.max_clipped,
               .view = arguments.view,
               .skip_existing = arguments.skip_existing,
               .dry_run = arguments.dry_run,
               .encoder_threads = arguments.threads};
  std::deque<GraderCore> graders;
  for (Settings& settings : ResolveEachOutput(arguments)) {
    const OutputArguments& output = graders.empty() ? arguments : arguments.also[graders.size() - 1];
    job.outputs.push_back(
        {graders.emplace_back(std::move(settings), arguments.max_pixels), output.output, output.format});
  }

  Console console(arguments);
  console.Detail(fmt::format("SIMD target {}, {} threads", CurrentSimdTarget(), ThreadCount()));
  Observer observer = console.AsObserver();
  size_t frames = 0;
  size_t failed = 0;
  observer.frame = [&](const FrameReport& report) {
    console.Tell(report);
    ++frames;
    failed += std::ranges::any_of(report.outputs, &FrameReport::has_own_failure) ? 1U : 0U;
    if (arguments.dry_run && !arguments.explain) ListOutputs(report);
  };
  const int exit_code =
      arguments.explain ? ExplainGradeJob(job, observer, PrintLineIfWanted) : RunGradeJob(job, observer);
  console.ClearProgress();
  if (failed > 0 && frames > 1) PrintError(fmt::format("{} of {} frames failed", failed, frames));
  return exit_code;
}

}  // namespace hdrgrade
