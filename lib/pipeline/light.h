// The part of a grade that outputs can share: everything before Phase::kColor.
#pragma once

#include <string>
#include <vector>

#include "pipeline/frame.h"
#include "pipeline/look.h"

namespace hdrgrade {

struct StageTime {
  std::string name;
  double seconds;
};

// What preparing has to say.
struct Remarks {
  std::vector<StageTime> times;  // Of each operator that needs the whole frame.
  std::vector<std::string> warnings = {};
};

// From stored values through Phase::kScene, which is what gets measured. If an operator in it needs the whole frame,
// this holds the frame, and is worked out only once.
StageList PrepareScene(const Look& look, Frame& frame, Remarks& remarks);

// From stored values to exposed light and its glow, for runs in `region`, which is in the file's coordinates. The frame
// must be held if an operator needs all of it.
StageList PrepareLight(const Look& look, const FrameContext& context, Frame& frame, const Window& region,
                       Remarks& remarks);

}  // namespace hdrgrade
