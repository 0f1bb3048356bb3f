// Compares two files over their display windows.
#pragma once

#include "jobs/checks/viewer.h"
#include "jobs/diff/layer_verdict.h"

namespace hdrgrade {

struct Comparison {
  Window golden;  // The display windows.
  Window fresh;
  float pixel_aspect = 1;
  // The picture's first. There is none if the sizes differ.
  std::vector<LayerVerdict> layers;
  std::vector<std::string> reasons;  // Why the pair fails; none if it passes.
  std::vector<std::string> warnings;
};

// If a heat map is wanted, `exhibit` is given the first layer that fails, or else the picture; it keeps their pixels.
// Throws a file error.
Comparison CompareFiles(const std::shared_ptr<const InputFile>& golden, const std::shared_ptr<const InputFile>& fresh,
                        const DiffCriteria& criteria, int64_t max_pixels, HeatMapWanted wanted,
                        std::optional<Exhibit>& exhibit);

}  // namespace hdrgrade
