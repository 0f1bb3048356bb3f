#pragma once

#include <array>
#include <functional>

namespace hdrgrade {

// Luminances of the row above, the row itself and the row below. Each starts one pixel before those that are tested,
// and may be read in whole vectors.
using ThreeRows = std::array<const float*, 3>;

// Calls `found(i, factor)`, from left to right, for each of `count` pixels that is above `floor`, and above `threshold`
// times the second brightest of its eight neighbours. The factor would dim it to that neighbour.
void FindLonePixels(const ThreeRows& rows, int count, float threshold, float floor,
                    const std::function<void(int, float)>& found);

}  // namespace hdrgrade
