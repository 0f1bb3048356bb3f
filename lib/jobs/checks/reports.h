// The files that --html and --junit ask for.
#pragma once

#include <optional>

#include "jobs/checks/junit.h"
#include "jobs/checks/report_page.h"
#include "sequence/outputs.h"

namespace hdrgrade {

struct ReportPaths {
  std::string html = {};
  std::string junit = {};

  // Throws a usage error if one would replace an input, or the other.
  void Check(const InputGuard& inputs) const;
};

class CheckReports {
 public:
  // `command` is "diff" or "qc".
  CheckReports(const ReportPaths& paths, const std::string& command, const std::string& title);

  // It may be asked from any thread.
  bool wants_pictures() const { return page_ && page_->takes_pictures(); }
  void Add(const CheckCase& test);
  void Commit(const std::string& summary);

 private:
  std::optional<ReportPage> page_;
  std::optional<JunitWriter> junit_;
};

// "1 pair", "2 pairs".
std::string Counted(int64_t count, const std::string& thing);

}  // namespace hdrgrade
