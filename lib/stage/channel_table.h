// One lookup in the place of several stages that each work on the channels apart.
#pragma once

#include <cstdint>
#include <optional>

#include "stage/stage.h"

namespace hdrgrade {

// Making a table costs as much as grading 20,000 pixels, so a smaller picture than this gains too little.
inline constexpr int64_t kLeastPixelsForTable = int64_t{1} << 17;

// Straight lines between the results of `stages` at 128 values in each octave. Black and every power of 2 keep their
// results. Gives nothing if a line's middle would stray by over a 16-bit code, as at a corner or a step.
std::optional<Stage> ChannelTableOf(const StageList& stages);

}  // namespace hdrgrade
