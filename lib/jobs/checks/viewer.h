// The pictures that a report shows of a failure.
#pragma once

#include <string>
#include <vector>

#include "measure/picture_pair.h"

namespace hdrgrade {

struct Panel {
  std::string label;
  RunSource runs;  // Linear Rec.709, or sRGB if it is a heat map.
  Window size;
  bool is_heat_map = false;
};

struct Exhibit {
  std::vector<Panel> panels;
  std::vector<Window> marks = {};  // Where to look, the most telling place first.
  float pixel_aspect = 1;
};

// Puts light under a curve that keeps its highlights in 8 bits. report.js undoes it to change the exposure.
void CompressForViewer(float gain, Pixels& run);

std::string ViewerHtml(const Exhibit& exhibit);

}  // namespace hdrgrade
