// A contact sheet: frames, wedges and layers as the cells of one picture.
#pragma once

#include "jobs/grade/looks.h"

namespace hdrgrade {

struct SheetJob {
  // With `is_sheet`, one output and no graders. Its frames, tracks, view, depfile, `update` and `dry_run` count.
  GradeJob grade;
  SettingsFor settings_for;  // One for each variant.
  // The parts of each variant's label. There is at least one variant, and the first key's values change fastest.
  std::vector<std::vector<std::string>> variants = {{}};
  size_t first_key_values = 1;
  bool shows_layers = false;
  int cell_width = 0;
  std::optional<int> columns = std::nullopt;
  int max_cells = 0;  // Of each sequence.
  int64_t max_pixels = 0;
};

struct SheetResult {
  int exit_code = 0;
  std::vector<std::string> labels;  // One for each cell.
  std::string json = {};            // Where the cells are. It is empty if there is no sheet.
  bool is_skipped = false;
  std::string why_stale = {};
};

// `observer` is told of each frame, with an output for each of its cells. A fault in the job itself is thrown before
// any frame is touched.
SheetResult RunSheetJob(const SheetJob& job, const Observer& observer);

}  // namespace hdrgrade
