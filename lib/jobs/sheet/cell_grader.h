#pragma once

#include "jobs/grade/checked_job.h"
#include "jobs/sheet/cell_list.h"

namespace hdrgrade {

struct GradedCell {
  std::shared_ptr<const Grid> picture;  // Null if it has failed.
  FrameReport report;
};

// Grades all the cells of one frame, from one decode, into the sheet's encoding.
std::vector<GradedCell> GradeCells(CheckedJob& checked, std::span<const SheetCell> cells,
                                   const OutputEncoding& encoding, const Observer& observer);

}  // namespace hdrgrade
