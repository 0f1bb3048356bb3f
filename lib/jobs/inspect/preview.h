// Small sRGB pictures for the page.
#pragma once

#include "image/grid.h"
#include "pipeline/grade.h"

namespace hdrgrade {

struct Preview {
  Grid picture;
  GradeResult result;  // Of the full-size frame.
};

struct PreviewRequest {
  Look look;
  int longest;  // The most pixels on its longer side.
};

// Grades the frame at full size, flattened, and averages it down. All of the previews come from one decode.
std::vector<Preview> GradePreviews(Frame& frame, const FrameContext& context,
                                   const std::vector<PreviewRequest>& requests);

}  // namespace hdrgrade
