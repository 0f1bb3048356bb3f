#include "hdrgrade/batch.h"

#include "api/access.h"
#include "jobs/grade/grade.h"

namespace hdrgrade {

std::vector<FrameResult> GraderAccess::Run(const Grader& grader, const std::vector<std::string>& inputs,
                                           const std::string& output) {
  std::vector<FrameResult> results;
  // Those about the preset or the whole batch go with the next frame.
  std::vector<std::string> warnings = grader.core_->settings().warnings;
  Observer observer;
  observer.warning = [&](const std::string& warning) { warnings.push_back(warning); };
  observer.frame = [&](const FrameReport& report) {
    warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
    results.push_back({report.input, report.output, report.error, std::exchange(warnings, {})});
  };
  observer.lost = [&](const std::string& movie, const std::string& error) {
    for (FrameResult& result : results) {
      if (result.output == movie && result.error.empty()) result.error = error;
    }
  };
  RunGradeJob({{inputs}, {{output}}, TheseGraders({grader.core_.get()})}, observer);
  return results;
}

std::vector<FrameResult> RunBatch(const std::vector<std::string>& inputs, const std::string& output,
                                  const Preset& preset) {
  return GraderAccess::Run(Grader(preset), inputs, output);
}

}  // namespace hdrgrade
