#pragma once

#include <atomic>

#include "base/output_file.h"
#include "jobs/checks/case.h"

namespace hdrgrade {

// Writes the HTML page of `diff` or `qc`. What failed comes first, and goes to the file at once; the rest are rows of a
// table.
class ReportPage {
 public:
  ReportPage(const std::string& path, const std::string& title);
  // It may be asked from any thread. Once it is false, it stays so.
  bool takes_pictures() const { return takes_pictures_; }
  void Add(const CheckCase& test);
  void Commit(const std::string& summary);

 private:
  OutputFile file_;
  uint64_t summary_at_;
  size_t bad_cases_ = 0;
  size_t other_cases_ = 0;
  std::string other_rows_;
  std::atomic<bool> takes_pictures_ = true;
};

}  // namespace hdrgrade
