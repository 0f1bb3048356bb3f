#include "jobs/grade/grade.h"

#include "console.h"
#include "jobs/explain/explain.h"
#include "jobs/watch/watch.h"
#include "resolver.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

void ListOutputs(const FrameReport& frame, bool updates) {
  for (const FrameReport& output : frame.outputs) {
    if (output.status == FrameReport::Status::kFailed) continue;
    const bool is_skipped = output.status == FrameReport::Status::kSkipped;
    const std::string state = is_skipped && !updates ? " (exists, skipped)" : UpdateState(is_skipped, output.why_stale);
    PrintLineIfWanted(output.input + " -> " + output.output + state);
  }
}

std::vector<OutputArguments> OutputsOf(const Arguments& arguments) {
  std::vector<OutputArguments> outputs{arguments};
  outputs.insert(outputs.end(), arguments.also.begin(), arguments.also.end());
  return outputs;
}

int Watch(const GradeJob& job, const Arguments& arguments, const Observer& observer, Console& console) {
  const WatchObserver early{[&](const std::string& note) { console.Note("hdrgrade: " + note); },
                            [&](const std::string& error) {
                              console.ClearProgress();
                              PrintError(error);
                            },
                            [&](const FrameReport& report) { console.Tell(report); }};
  Resolver resolver(arguments);
  return RunWatchJob({job, resolver.For(OutputsOf(arguments)), arguments.max_pixels, arguments.idle}, observer, early);
}

int GradeOnce(GradeJob job, const Arguments& arguments, const Observer& observer) {
  Resolver resolver(arguments);
  Looks looks(resolver.For(OutputsOf(arguments)), arguments.max_pixels);
  job.graders = std::bind_front(&Looks::For, &looks);
  // A bad preset is named before a bad input or output.
  if (arguments.look_file.empty()) looks.For({});
  return arguments.explain ? ExplainGradeJob(job, observer, PrintLineIfWanted) : RunGradeJob(job, observer);
}

}  // namespace

GradeJob GradeJobFrom(const Arguments& arguments) {
  if (arguments.idle && !arguments.watch) FailUsage("--idle says when --watch ends, and needs that flag");
  if (arguments.meter_only && (!arguments.update || arguments.watch))
    FailUsage("--meter-only needs --update, whose records keep the measurements, and cannot watch");
  if (arguments.skip_existing && (arguments.update || arguments.watch)) {
    FailUsage("--skip-existing would keep the stale outputs that {} writes again; give one of the two",
              arguments.watch ? "--watch" : "--update");
  }
  GradeJob job{
      .selection = {arguments.inputs, arguments.frames, arguments.shard, arguments.recursive, arguments.look_file},
      .outputs = {{arguments.output, arguments.format}},
      .graders = nullptr,
      .tracks = arguments.tracks,
      .report = arguments.report,
      .depfile = arguments.depfile,
      .max_clipped_percent = arguments.max_clipped,
      .view = arguments.view,
      .skip_existing = arguments.skip_existing,
      .update = arguments.update || arguments.watch,
      .meter_only = arguments.meter_only,
      .dry_run = arguments.dry_run,
      .encoder_threads = arguments.threads};
  for (const OutputArguments& output : arguments.also) job.outputs.push_back({output.output, output.format});
  return job;
}

std::vector<std::string> ViewNames() { return Look::ViewNames(); }

int GradeCommand(const Arguments& arguments) {
  const GradeJob job = GradeJobFrom(arguments);
  Console console(arguments);
  console.Detail(fmt::format("SIMD target {}, {} threads", CurrentSimdTarget(), ThreadCount()));
  Observer observer = console.AsObserver();
  size_t frames = 0;
  size_t failed = 0;
  observer.frame = [&](const FrameReport& report) {
    console.Tell(report);
    ++frames;
    failed += std::ranges::any_of(report.outputs, &FrameReport::has_own_failure) ? 1U : 0U;
    if (arguments.dry_run && !arguments.explain) ListOutputs(report, job.update);
  };
  const bool watches = arguments.watch && !arguments.dry_run && !arguments.explain;
  const int exit_code = watches ? Watch(job, arguments, observer, console) : GradeOnce(job, arguments, observer);
  console.ClearProgress();
  if (failed > 0 && frames > 1) PrintError(fmt::format("{} of {} frames failed", failed, frames));
  return exit_code;
}

}  // namespace hdrgrade
