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
struct InputSettings;

struct FileInfo {
  FrameReport report;  // The choices, or why there are none.
  std::optional<FileLayout> layout;
  std::vector<LayerListing> layers;
  PassListing passes;       // Of the chosen layer's view layer; without a picture, of all.
  std::vector<Pass> found;  // Of those that the options ask for.
  std::string no_picture;   // Why no layer is chosen, in a file that is valid.
  bool has_alpha = false;
  std::optional<LuminanceRange> luminance;  // Of the chosen layer's finite pixels.
  Measurements measured;

  // Empty if none was found.
  std::string LayerFor(PassRequest::Role role) const;
};

// The illuminant is measured as `look` would have it. The passes are looked for, and not read.
FileInfo InspectFile(const Item& item, const InputSettings& settings, const std::vector<PassRequest>& passes,
                     int64_t max_pixels, const Look& look);
std::string InfoJson(const std::vector<FileInfo>& files);

}  // namespace hdrgrade
