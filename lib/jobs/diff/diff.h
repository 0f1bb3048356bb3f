// Compares two images' stored values over their display windows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/reader.h"
#include "measure/compare.h"

namespace hdrgrade {

struct DiffJob {
  std::string a;
  std::string b;
  ReadOptions read = {};
  std::optional<double> max_error = std::nullopt;
  std::optional<double> mean_error = std::nullopt;
  std::string heat_map = {};
};

struct DiffResult {
  Window a;  // The display windows.
  Window b;
  std::optional<Difference> difference;  // Not set if the sizes differ.
  double mean_error = 0;
  std::string reason;  // Why the images count as different; empty if they pass.
  std::vector<std::string> warnings;
};

DiffResult RunDiffJob(const DiffJob& job);
std::string DiffJson(const DiffJob& job, const DiffResult& result);

}  // namespace hdrgrade
