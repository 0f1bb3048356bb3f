#include "jobs/checks/reports.h"

#include "jobs/page/document.h"

namespace hdrgrade {

void ReportPaths::Check(const InputGuard& inputs) const {
  if (!html.empty()) CheckPageName(html, "--html");
  if (!html.empty() && !junit.empty() && ResolvedPath(html) == ResolvedPath(junit))
    FailUsage("{}: --html and --junit cannot both go there", html);
  inputs.Check(html);
  inputs.Check(junit);
}

CheckReports::CheckReports(const ReportPaths& paths, const std::string& command, const std::string& title) {
  if (!paths.html.empty()) page_.emplace(paths.html, title);
  if (!paths.junit.empty()) junit_.emplace(paths.junit, "hdrgrade." + command);
}

void CheckReports::Add(const CheckCase& test) {
  if (page_) page_->Add(test);
  if (junit_) junit_->Add(test);
}

void CheckReports::Commit(const std::string& summary) {
  if (page_) page_->Commit(summary);
  if (junit_) junit_->Commit();
}

std::string Counted(int64_t count, const std::string& thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

}  // namespace hdrgrade
