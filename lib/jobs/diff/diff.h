// Compares new pictures with golden ones: two files, two folders or two sequences.
#pragma once

#include <array>

#include "jobs/checks/reports.h"
#include "jobs/diff/comparison.h"
#include "jobs/diff/pair_list.h"

namespace hdrgrade {

struct DiffJob {
  std::string golden;
  std::string fresh;
  std::string frames = {};
  DiffCriteria criteria = {};
  std::string rules = {};
  std::string heat_maps = {};
  ReportPaths reports = {};
  bool update = false;
  int64_t max_pixels = kDefaultMaxPixels;
};

struct PairReport {
  enum class Status { kOk, kFailed, kMissing, kNew, kSkipped, kUnreadable };
  static constexpr std::array kStatusNames = {"ok", "failed", "missing", "new", "skipped", "unreadable"};

  const FilePair* pair = nullptr;
  Status status = Status::kOk;
  DiffCriteria criteria;
  std::optional<Comparison> comparison;
  CheckCase told;                   // With all of its reasons and warnings.
  std::vector<std::string> errors;  // What could not be read, written or copied.
  bool is_updated = false;
  int exit_code = 0;
};

struct DiffObserver {
  // Before any pair.
  std::function<void(const PairList&)> start;
  // One at a time, and in order.
  std::function<void(const PairReport&, size_t done)> pair;
};

struct DiffSummary {
  std::string words;  // "10 pairs: 8 ok, 2 failed".
  bool passed = true;
  int exit_code = 0;
};

DiffSummary RunDiffJob(const DiffJob& job, const DiffObserver& observer);

// Of two files, the whole document. In a suite, one line of its list.
std::string PairJson(const PairReport& report, bool in_suite);

}  // namespace hdrgrade
