#include "jobs/diff/diff.h"

#include <set>

#include "base/text.h"
#include "console.h"

namespace hdrgrade {
namespace {

DiffJob DiffJobOf(const Arguments& a) {
  DiffJob job{a.inputs[0], a.inputs[1], a.frames, {}, a.rules, a.output, {a.html, a.junit}, a.update, a.max_pixels};
  DiffCriteria& c = job.criteria;
  std::tie(c.max_error, c.allow, c.mean_error) = std::tie(a.max_error, a.allow, a.mean_error);
  std::tie(c.noise, c.tolerance, c.sigmas) = std::tie(a.noise, a.tolerance, a.sigmas);
  std::tie(c.flip, c.ppd, c.all_layers) = std::tie(a.flip, a.ppd, a.all_layers);
  c.layer = a.layer.value_or("");
  if (a.flip_exposures) c.SetFlipExposures(*a.flip_exposures, "--flip-exposures");
  return job;
}

void PrintVerdict(const PairReport& report) {
  const auto& comparison = report.comparison;
  const std::span<const LayerVerdict> layers = comparison ? comparison->layers : std::span<const LayerVerdict>();
  const bool differs =
      std::ranges::any_of(layers, [](const LayerVerdict& layer) { return layer.difference.pixels > 0; });
  if (report.told.is_bad()) {
    PrintLine("different: " + Join(report.told.reasons, "; "));
  } else {
    PrintLine(!comparison ? "skipped" : differs ? "same within the thresholds" : "same");
  }
  if (layers.empty()) return;
  if (layers.front().difference.pixels > 0) PrintLine(layers.front().ErrorsInWords());
  if (const std::string measures = layers.front().MeasuresInWords(); !measures.empty()) PrintLine(measures);
}

// Of a suite's pairs, one that passes is printed only with --verbose.
void PrintSuiteRow(const PairReport& report, bool verbose) {
  const CheckCase& told = report.told;
  if (!told.is_bad() && !verbose) return;
  std::vector<std::string> parts = told.reasons;
  if (report.is_updated) parts.pop_back();
  const std::string words = told.is_bad() ? Join(parts, "; ") : told.figures;
  PrintLine(fmt::format("{:<11}{}{}", report.is_updated ? "updated" : told.status, told.name,
                        words.empty() ? "" : ": " + words));
}

}  // namespace

int DiffCommand(const Arguments& arguments) {
  const bool prints_text = HasStandardOutputForText(arguments);
  Console console(arguments);
  bool is_suite = false;
  size_t total = 0;
  std::set<std::string> said;  // A suite's pairs mostly have the same warnings.
  const auto start = [&](const PairList& list) {
    is_suite = list.is_suite;
    total = list.pairs.size();
    for (const std::string& warning : list.warnings) console.Warn(warning);
    if (is_suite && arguments.json) PrintData(R"({"version": 1, "pairs": [)");
  };
  const auto tell = [&](const PairReport& report, size_t done) {
    for (const std::string& warning : report.told.warnings) {
      if (said.insert(warning).second) console.Warn(is_suite ? report.told.name + ": " + warning : warning);
    }
    if (report.told.is_bad() || arguments.verbose || arguments.json) console.ClearProgress();
    for (const std::string& error : report.errors) PrintError(error);
    if (is_suite) {
      if (arguments.json) PrintData((done > 1 ? ",\n" : "\n") + PairJson(report, true));
      if (prints_text) PrintSuiteRow(report, arguments.verbose);
    } else if (report.status != PairReport::Status::kUnreadable) {
      if (arguments.json) PrintData(PairJson(report, false));
      if (prints_text) PrintVerdict(report);
    }
    console.Progress("comparing", done, total);
  };
  const DiffSummary summary = RunDiffJob(DiffJobOf(arguments), {start, tell});
  console.ClearProgress();
  if (is_suite && arguments.json) PrintData(fmt::format("\n], \"passed\": {}}}\n", summary.passed));
  if (is_suite && prints_text) PrintLine(summary.words);
  return summary.exit_code;
}

}  // namespace hdrgrade
