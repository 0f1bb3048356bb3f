// What is in a file, and what a grade would make of it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/layers/passes.h"
#include "jobs/report.h"
#include "measure/compare.h"

namespace hdrgrade {

class Look;

struct FileInfo {
  FrameReport report;  // The choices, or why there are none.
  std::optional<FileLayout> layout;
  std::vector<LayerListing> layers;
  PassListing passes;      // Of the chosen layer's view layer; without a picture, of all.
  std::string no_picture;  // Why no layer is chosen, in a file that is valid.
  bool has_alpha = false;
  std::optional<LuminanceRange> luminance;  // Of the chosen layer's finite pixels.
  Measurements measured;
};

// The illuminant is measured as `look` would have it.
FileInfo InspectFile(const Item& item, const ReadOptions& options, const Look& look);
std::string InfoJson(const std::vector<FileInfo>& files);

}  // namespace hdrgrade
