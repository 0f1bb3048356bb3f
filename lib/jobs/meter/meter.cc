#include "jobs/meter/meter.h"

#include <set>

#include "jobs/grader_core.h"
#include "pipeline/measure.h"
#include "sequence/budget.h"

namespace hdrgrade {

int RunMeterJob(const Settings& settings, const MeterJob& job, const Observer& observer) {
  const GraderCore grader = GraderCore::ForMeasuring(settings, job.max_pixels);
  const InputList list = ListInputs(job.selection);
  // A track that is written serves any highlight priority. One that is only read need not.
  constexpr MeasurementSet kHighlight{Measurement::kHighlight};
  ExposurePlan plan = grader.PlanFor(list.items, {0, list.items.size()},
                                     job.output_track.empty() ? MeasurementSet() : kHighlight, job.extra | kHighlight);
  for (const std::string& track : job.tracks) plan.LoadTrack(track);
  InputGuard guard = grader.Guard(list.items);
  guard.Add(list.items);
  guard.Check(job.output_track);
  if (job.output_track == "-" && job.report == "-") FailUsage("the track and --json cannot both go to standard output");
  for (const std::string& warning : list.warnings) observer.warning(warning);
  if (const std::string warning = plan.TrackWarning(); !warning.empty()) observer.warning(warning);

  std::vector<size_t> chosen;
  std::set<int> partial_sequences;
  for (size_t i = 0; i < list.items.size(); ++i) {
    if (list.items[i].selected) {
      chosen.push_back(i);
    } else if (list.items[i].sequence != Item::kStill) {
      partial_sequences.insert(list.items[i].sequence);
    }
  }

  std::optional<OutputFile> track_file;
  if (!job.output_track.empty()) track_file.emplace(job.output_track);
  Track track(grader.settings(), grader.needs().measurements);
  std::mutex track_mutex;
  std::vector<FrameReport> reports(chosen.size());
  const auto meter = [&](size_t n) {
    const Item& item = list.items[chosen[n]];
    FrameReport& report = reports[n] = FrameReport(item);
    report.Attempt([&] {
      item.CheckFault();
      const auto file = InputFile::Open(item.path);
      const Input input = grader.Open(file, item);
      report.Describe(input);
      Frame frame(input.source, {.has_one_plan = true});
      const bool surveyed = plan.Measure(chosen[n], *file, [&](MeasurementSet wanted) {
        return MeasureFrame(grader.ForFrame(item, frame.spec()), frame, false, wanted);
      });
      grader.CheckFrameNumber(item.number_in_name(), report.warnings);
      report.Describe(plan.Reading(chosen[n]));
      if (track_file) {
        const Fingerprint fingerprint = grader.FingerprintOf(*file, item);
        const std::lock_guard lock(track_mutex);
        track.Add(fingerprint, report.measured);
      }
      if (surveyed) report.Describe(frame, grader.fails_on_non_finite());
    });
    if (report.status == FrameReport::Status::kFailed) plan.NoteFailure(chosen[n]);
  };
  const std::array steps = {AssemblyStep{false, meter},
                            AssemblyStep{true, [&](size_t n) { observer.progress("metering", n + 1, chosen.size()); }}};
  const auto files_with = std::bind_front(&GraderCore::FilesWith, &grader);
  RunAssemblyLine(chosen.size(), FramesInFlight(list.items, chosen, grader.needs(), files_with, job.max_pixels), steps);
  if (track_file) {
    track_file->Append(track.Format());
    track_file->Commit();
  }

  std::optional<ReportWriter> writer;
  if (!job.report.empty()) writer.emplace(job.report, true);
  int exit_code = 0;
  for (size_t n = 0; n < chosen.size(); ++n) {
    FrameReport& report = reports[n];
    if (!partial_sequences.contains(list.items[chosen[n]].sequence)) {
      report.Attempt([&] {
        FrameContext context;
        report.exposure = plan.Expose(chosen[n], grader.LookAt(list.items[chosen[n]].number_in_name()), context);
        report.applied_illuminant = context.illuminant();
      });
    }
    exit_code = std::max(exit_code, report.exit_code);
    if (writer) writer->Add(report);
    observer.frame(report);
  }
  for (const std::string& warning : plan.UnreportedFailures()) observer.warning(warning);
  if (writer) writer->Commit();
  return exit_code;
}

}  // namespace hdrgrade
