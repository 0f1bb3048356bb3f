#include "jobs/qc/qc.h"

#include <set>

#include "base/json.h"
#include "base/stopwatch.h"
#include "base/system.h"
#include "base/text.h"
#include "io/other_layers.h"
#include "jobs/checks/light_runs.h"
#include "jobs/checks/viewer.h"
#include "jobs/qc/frame_faults.h"
#include "jobs/qc/frame_list.h"
#include "sequence/budget.h"

namespace hdrgrade {
namespace {

std::set<Finding::Kind> KindsNamed(const std::vector<std::string>& lists) {
  const std::vector<std::string> names(Finding::kKindNames.begin(), Finding::kKindNames.end());
  std::set<Finding::Kind> kinds;
  for (const std::string& list : lists) {
    for (const std::string_view word : Split(list, ',')) {
      const std::string name = FoldName(Trim(word));
      const auto found = std::ranges::find(names, name);
      if (found == names.end())
        FailUsage("--ignore has \"{}\"{}", word,
                  DidYouMean(NearestName(name, names), ", expected some of " + Join(names)));
      kinds.insert(static_cast<Finding::Kind>(found - names.begin()));
    }
  }
  return kinds;
}

ReadOptions QcReadOptions(const QcJob& job) { return {.layer = job.layer, .max_pixels = job.max_pixels}; }

// A frame that is damaged is a finding. A name that leads nowhere, or a lack of memory, is an error.
void ReadQcFrame(const QcJob& job, QcFrame& frame) {
  const Stopwatch watch;
  const auto error = CaughtError(frame.input, [&] {
    const auto file = InputFile::Open(frame.input);
    try {
      FrameFaults faults = LookAtFrame(OpenAnyPicture(file, QcReadOptions(job)), job.max_pixels);
      frame.findings = std::move(faults.findings);
      frame.traits = std::make_shared<const FrameTraits>(std::move(faults.traits));
      std::tie(frame.checksum, frame.median, frame.is_black) =
          std::tie(faults.checksum, faults.median, faults.is_black);
    } catch (const Error& damage) {
      const std::string_view cause = damage.what();
      const std::string name = file->name() + ": ";
      frame.findings.push_back(
          {Finding::Kind::kUnreadable, std::string(cause.substr(cause.starts_with(name) ? name.size() : 0))});
    }
  });
  if (error) frame.error = error->what();
  frame.seconds = watch.Seconds();
}

void ReadQcFrames(const QcJob& job, std::vector<QcFrame>& frames, const Observer& observer) {
  std::vector<QcFrame*> there;
  std::vector<std::string> paths;
  for (QcFrame& frame : frames) {
    if (!frame.findings.empty() || !frame.error.empty()) continue;
    there.push_back(&frame);
    paths.push_back(frame.input);
  }
  std::shared_ptr<const FrameTraits> last;
  const auto tell = [&](size_t n) {
    if (auto& traits = there[n]->traits) last = traits = last && *last == *traits ? last : traits;
    observer.progress("checking", n + 1, there.size());
  };
  const std::array steps = {AssemblyStep{false, [&](size_t n) { ReadQcFrame(job, *there[n]); }},
                            AssemblyStep{true, tell}};
  if (!there.empty()) RunAssemblyLine(there.size(), ChecksInFlight(paths, 1, job.max_pixels), steps);
}

// A frame is decoded again, since only a few are shown.
std::string ViewerOfFrame(const QcJob& job, const QcFrame& frame) {
  const auto held = HeldFrame(OpenAnyPicture(InputFile::Open(frame.input), QcReadOptions(job)).source);
  const ImageSpec& spec = held->spec();
  Exhibit exhibit{
      {{frame.frame ? fmt::format("Frame {}", *frame.frame) : "The picture", LightRuns(held, spec), SizeOf(spec)}},
      {},
      spec.pixel_aspect};
  for (const Finding& finding : frame.findings) std::ranges::copy(finding.places, std::back_inserter(exhibit.marks));
  return ViewerHtml(exhibit);
}

CheckCase CaseOfFrame(const QcJob& job, const QcFrame& frame, bool wants_viewer) {
  CheckCase told{.name = frame.input, .seconds = frame.seconds};
  if (!frame.error.empty()) return {frame.input, CheckCase::Outcome::kError, "unreadable", {frame.error}};
  if (frame.findings.empty()) return told;
  std::vector<std::string> kinds;
  for (const Finding& finding : frame.findings) {
    kinds.emplace_back(finding.name());
    told.reasons.push_back(kinds.back() + ": " + finding.message);
  }
  told.outcome = CheckCase::Outcome::kFailed;
  told.status = Join(kinds);
  if (!wants_viewer || !frame.traits || frame.is_black || !IdentityOf(frame.input, -1)) return told;
  if (const auto error = CaughtError(frame.input, [&] { told.viewer = ViewerOfFrame(job, frame); }))
    told.warnings.emplace_back(error->what());
  return told;
}

std::string SummaryOfFindings(const std::vector<QcFrame>& frames) {
  std::array<size_t, Finding::kKindNames.size()> counts{};
  for (const QcFrame& frame : frames) {
    for (const Finding& finding : frame.findings) ++counts[Size(finding.kind)];
    if (!frame.error.empty()) ++counts[Size(Finding::Kind::kUnreadable)];
  }
  std::vector<std::string> parts;
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0) parts.push_back(fmt::format("{} in {}", Finding::kKindNames[i], counts[i]));
  }
  return Counted(std::ssize(frames), "frame") + ": " + (parts.empty() ? "nothing found" : Join(parts));
}

}  // namespace

QcResult RunQcJob(const QcJob& job, const Observer& observer) {
  const std::set<Finding::Kind> ignored = KindsNamed(job.ignored);
  const InputList inputs = ListInputs(job.selection);
  InputGuard guard;
  guard.Add(inputs.items);
  job.reports.Check(guard);
  CheckReports reports(job.reports, "qc", JoinSome(job.selection.inputs, 3));
  for (const std::string& warning : inputs.warnings) observer.warning(warning);

  QcFrameList list = ListQcFrames(inputs);
  ReadQcFrames(job, list.frames, observer);
  for (const auto& [begin, end] : list.sequences)
    AddSequenceFindings(std::span(list.frames).subspan(begin, end - begin));

  QcResult result{std::move(list.frames), {}};
  for (QcFrame& frame : result.frames) {
    std::erase_if(frame.findings, [&](const Finding& finding) { return ignored.contains(finding.kind); });
    if (!frame.findings.empty()) result.exit_code = std::max(result.exit_code, Int(Error::Kind::kCheckFailed));
    if (!frame.error.empty()) result.exit_code = Int(Error::Kind::kFile);
    reports.Add(CaseOfFrame(job, frame, reports.wants_pictures()));
  }
  result.summary = SummaryOfFindings(result.frames);
  reports.Commit(result.summary);
  return result;
}

std::string QcJson(const QcResult& result) {
  Json frames = Json::array();
  for (const QcFrame& frame : result.frames) {
    Json findings = Json::array();
    for (const Finding& finding : frame.findings)
      findings.push_back({{"kind", finding.name()}, {"message", finding.message}});
    if (!frame.error.empty()) findings.push_back({{"kind", "unreadable"}, {"message", frame.error}});
    frames.push_back({{"input", frame.input}, {"frame", OrNull(frame.frame)}, {"findings", std::move(findings)}});
  }
  return FormatJson({{"version", 1}, {"frames", std::move(frames)}});
}

}  // namespace hdrgrade
