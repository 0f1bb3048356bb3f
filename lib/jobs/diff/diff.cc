#include "jobs/diff/diff.h"

#include "base/stopwatch.h"
#include "base/text.h"
#include "jobs/checks/light_runs.h"
#include "jobs/diff/heat_files.h"
#include "jobs/diff/update.h"
#include "jobs/report.h"
#include "sequence/budget.h"

namespace hdrgrade {
namespace {

// Takes one pair from its files to its report. Nothing that goes wrong with it leaves here.
class PairChecker {
 public:
  PairChecker(const DiffJob& job, bool is_suite, const HeatFiles& heat_files, bool wants_viewer, PairReport& report)
      : job_(job),
        is_suite_(is_suite),
        heat_files_(heat_files),
        wants_viewer_(wants_viewer),
        report_(report),
        pair_(*report.pair) {}

  void Check() {
    using enum PairReport::Status;
    const Stopwatch watch;
    if (report_.criteria.skip) {
      report_.status = kSkipped;
    } else if (!Attempt([&] { Compare(); })) {
      report_.status = kUnreadable;
      report_.told.reasons = report_.errors;
    } else {
      Attempt([&] { Illustrate(); });
      exhibit_.reset();
      if (job_.update && (report_.status == kFailed || report_.status == kNew)) Update();
    }
    Describe();
    report_.told.seconds = watch.Seconds();
  }

 private:
  bool Attempt(const std::function<void()>& work) {
    const auto error = CaughtError(pair_.fresh, work);
    if (!error) return true;
    report_.errors.emplace_back(error->what());
    report_.exit_code = std::max(report_.exit_code, Int(error->kind()));
    return false;
  }

  void Compare() {
    if (!pair_.fault.empty()) throw Error(Error::Kind::kFile, pair_.fault);
    if (!pair_.has_fresh || !pair_.has_golden) {
      report_.status = pair_.has_fresh ? PairReport::Status::kNew : PairReport::Status::kMissing;
      report_.told.reasons = {pair_.has_fresh ? "there is no golden " + pair_.golden : "there is no " + pair_.fresh};
      return;
    }
    const HeatMapWanted wanted = heat_files_.is_wanted() && !heat_files_.is_folder() ? HeatMapWanted::kAlways
                                 : heat_files_.is_wanted() || wants_viewer_          ? HeatMapWanted::kIfItFails
                                                                                     : HeatMapWanted::kNever;
    const auto golden = InputFile::Open(pair_.golden);
    fresh_ = InputFile::Open(pair_.fresh);
    const Comparison& comparison =
        report_.comparison.emplace(CompareFiles(golden, fresh_, report_.criteria, job_.max_pixels, wanted, exhibit_));
    report_.told.reasons = comparison.reasons;
    report_.told.warnings = comparison.warnings;
    // A suite's reason stands alone, with no figures under it.
    if (is_suite_ && !comparison.layers.empty())
      std::ranges::replace(report_.told.reasons, kNoThreshold, comparison.layers.front().DifferingInWords());
    if (!comparison.reasons.empty()) report_.status = PairReport::Status::kFailed;
  }

  void Illustrate() {
    if (const auto& comparison = report_.comparison; comparison && heat_files_.is_wanted()) {
      if (comparison->layers.empty()) {
        report_.told.warnings.emplace_back("no heat map is written for images of different sizes");
      } else if (exhibit_) {
        report_.told.attachment =
            heat_files_.Write(pair_, exhibit_->panels.back(), comparison->golden, comparison->pixel_aspect);
      }
    }
    if (!wants_viewer_ || report_.status == PairReport::Status::kOk) return;
    if (!report_.comparison && (pair_.has_fresh || pair_.has_golden)) ShowTheOneSide();
    if (exhibit_) report_.told.viewer = ViewerHtml(*exhibit_);
  }

  // The verdict does not depend on whether it can be shown.
  void ShowTheOneSide() {
    const std::string& path = pair_.has_fresh ? pair_.fresh : pair_.golden;
    const auto error = CaughtError(path, [&] {
      const auto file = InputFile::Open(path);
      if (pair_.has_fresh) fresh_ = file;
      const auto frame = HeldFrame(OpenAnyPicture(file, {.max_pixels = job_.max_pixels}).source);
      const ImageSpec& spec = frame->spec();
      exhibit_ = {{{pair_.has_fresh ? "New" : "Golden", LightRuns(frame, spec), SizeOf(spec)}}, {}, spec.pixel_aspect};
    });
    if (error) report_.told.warnings.emplace_back(error->what());
  }

  void Update() {
    report_.is_updated =
        Attempt([&] { ReplaceGolden(pair_.golden, fresh_ ? fresh_ : InputFile::Open(pair_.fresh), job_.max_pixels); });
    report_.told.reasons.push_back(report_.is_updated ? "the golden has been updated" : report_.errors.back());
  }

  void Describe() {
    using enum PairReport::Status;
    using Outcome = CheckCase::Outcome;
    const PairReport::Status status = report_.status;
    CheckCase& told = report_.told;
    told.name = pair_.name;
    told.status = PairReport::kStatusNames[Size(status)];
    told.outcome = status == kOk           ? Outcome::kPassed
                   : status == kSkipped    ? Outcome::kSkipped
                   : status == kUnreadable ? Outcome::kError
                                           : Outcome::kFailed;
    if (told.is_bad() && !job_.update) report_.exit_code = std::max(report_.exit_code, Int(Error::Kind::kCheckFailed));
    if (!report_.comparison || report_.comparison->layers.empty()) return;
    // Of the layer that is shown.
    const std::vector<LayerVerdict>& layers = report_.comparison->layers;
    const auto failed = std::ranges::find_if(layers, [](const LayerVerdict& layer) { return !layer.reason.empty(); });
    const LayerVerdict& layer = failed == layers.end() ? layers.front() : *failed;
    told.figures = layer.MeasuresInWords();
    if (told.figures.empty()) told.figures = layer.difference.pixels > 0 ? layer.ErrorsInWords() : "no pixel differs";
  }

  const DiffJob& job_;
  bool is_suite_;
  const HeatFiles& heat_files_;
  bool wants_viewer_;
  PairReport& report_;
  const FilePair& pair_;
  std::shared_ptr<const InputFile> fresh_;
  std::optional<Exhibit> exhibit_;
};

InputGuard GuardOf(const DiffJob& job, const PairList& list) {
  InputGuard guard;
  guard.Add(job.rules);
  for (const FilePair& pair : list.pairs) {
    guard.AddImage(pair.golden);
    guard.AddImage(pair.fresh);
  }
  return guard;
}

void AddRuleWarnings(const DiffJob& job, const DiffRules& rules, PairList& list) {
  std::vector<std::string> names;
  names.reserve(list.pairs.size());
  for (const FilePair& pair : list.pairs) names.push_back(pair.name);
  std::ranges::copy(rules.Warnings(names, job.criteria), std::back_inserter(list.warnings));
}

size_t PairsInFlight(const PairList& list, int64_t max_pixels) {
  constexpr uint64_t kCopies = 3;  // Both sides, and the maps and pictures that are made of them.
  std::vector<std::string> paths;
  paths.reserve(list.pairs.size());
  for (const FilePair& pair : list.pairs) paths.push_back(pair.has_fresh ? pair.fresh : pair.golden);
  return ChecksInFlight(paths, kCopies, max_pixels);
}

}  // namespace

DiffSummary RunDiffJob(const DiffJob& job, const DiffObserver& observer) {
  for (const auto& [name, test, is_set, has_its_test] : job.criteria.Settings()) {
    if (is_set && !has_its_test && job.rules.empty()) FailUsage("--{} has no effect without --{}", name, test);
  }
  if (job.update && IsStream(job.golden)) FailUsage("{}: --update needs a golden that is a file", job.golden);
  const DiffRules rules = job.rules.empty() ? DiffRules() : DiffRules::Load(job.rules);
  const PairSelection selection{job.golden, job.fresh, job.frames, job.update, job.heat_maps};
  PairList list = ListPairs(selection);
  if (!job.rules.empty()) AddRuleWarnings(job, rules, list);
  const HeatFiles heat_files = [&] {
    const InputGuard guard = GuardOf(job, list);
    job.reports.Check(guard);
    return HeatFiles(job.heat_maps, selection, list, guard);
  }();
  CheckReports reports(job.reports, "diff", job.fresh + " against " + job.golden);
  observer.start(list);

  DiffSummary summary;
  std::array<int64_t, PairReport::kStatusNames.size()> counts{};
  int64_t updated = 0;
  std::vector<PairReport> slots(PairsInFlight(list, job.max_pixels));
  const auto check = [&](size_t n) {
    PairReport& report = slots[n % slots.size()] = {};
    report.pair = &list.pairs[n];
    report.criteria = rules.For(report.pair->name, job.criteria);
    PairChecker(job, list.is_suite, heat_files, reports.wants_pictures(), report).Check();
  };
  const auto tell = [&](size_t n) {
    const PairReport& report = slots[n % slots.size()];
    ++counts[Size(report.status)];
    updated += report.is_updated ? 1 : 0;
    summary.passed = summary.passed && !report.told.is_bad();
    summary.exit_code = std::max(summary.exit_code, report.exit_code);
    reports.Add(report.told);
    observer.pair(report, n + 1);
  };
  RunAssemblyLine(list.pairs.size(), slots.size(), std::array{AssemblyStep{false, check}, AssemblyStep{true, tell}});

  std::vector<std::string> parts;
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0) parts.push_back(fmt::format("{} {}", counts[i], PairReport::kStatusNames[i]));
  }
  summary.words = Counted(std::ssize(list.pairs), "pair") + ": " + Join(parts);
  if (job.update) summary.words += "; " + Counted(updated, "golden") + " updated";
  reports.Commit(summary.words);
  return summary;
}

}  // namespace hdrgrade
