#pragma once

#include "jobs/sheet/sheet.h"

namespace hdrgrade {

struct SheetCell {
  size_t item;
  size_t variant;
  // Which of the job's outputs grades it. A layer of data has the one whose crop it takes.
  size_t output;
  std::optional<std::string> data_layer;
  std::vector<std::string> label;
};

// A sheet's cells in reading order: by frame, then by layer, and then by variant.
struct CellList {
  // Leaves only the frames that are shown selected. Throws a usage error past the limit.
  CellList(const SheetJob& job, InputList& inputs);

  std::vector<SheetCell> cells;
  // The job has an output for each variant of each of these. An empty name is the layer that the settings choose.
  std::vector<std::string> light_layers{""};
};

}  // namespace hdrgrade
