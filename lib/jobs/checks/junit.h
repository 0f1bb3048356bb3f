#pragma once

#include <array>

#include "base/output_file.h"
#include "jobs/checks/case.h"

namespace hdrgrade {

// Writes JUnit XML as Jenkins and GitLab read it, case by case.
class JunitWriter {
 public:
  JunitWriter(const std::string& path, std::string suite);
  void Add(const CheckCase& test);
  void Commit();

 private:
  OutputFile file_;
  std::string suite_;
  uint64_t totals_at_;
  std::array<size_t, 4> counts_{};  // Of each outcome.
  double seconds_ = 0;
};

}  // namespace hdrgrade
