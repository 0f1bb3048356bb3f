// The steps that outputs can share: everything before Phase::kAlpha.
#pragma once

#include "pipeline/frame.h"
#include "pipeline/plan.h"

namespace hdrgrade {

struct StageTime {
  std::string name;
  double seconds;
};

// The result of a plan's first steps on one frame. It is a value, whose copies share the pixels, so it can wait in the
// cache for another output to go on from.
struct SharedPicture {
  StageList stages = {};              // From stored values.
  std::vector<StageTime> times = {};  // Of each step that needs the whole frame.
  std::vector<std::string> warnings = {};
  Counts counts = {};
  // These are for the steps that follow.
  StageList looked_at = {};  // Without the results of Phase::kOptics.
  std::shared_ptr<void> frame_data = nullptr;
};

// Prepares the steps up to the phase `last`, from the longest beginning that is in the cache. If one of them needs the
// whole frame, that is held, and results are cached as Frame::keeping says. `region` is where the stages will run, in
// the file's coordinates.
SharedPicture PrepareShared(const Plan& plan, Phase last, Frame& frame, const FrameContext& context,
                            const Window& region);

}  // namespace hdrgrade
