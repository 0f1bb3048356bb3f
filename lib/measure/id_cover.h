// Compares layers of IDs, such as Cryptomattes, by what each ID covers. The order of a pixel's ranks does not count.
#pragma once

#include <span>

#include "image/pixels.h"

namespace hdrgrade {

// One rank of a run. IDs are compared by their bits. A coverage that is not finite counts as -1.
struct IdRank {
  Run id;
  Run coverage;
};

// Gives, as a grey, the most that any ID's coverage differs by in each of `out.count` pixels.
void LargestCoverageGap(std::span<const IdRank> golden, std::span<const IdRank> fresh, Pixels& out);

// Gives each ID a colour of its own, and mixes them by their coverage. So noise in a coverage stays noise, and another
// ID is another colour.
void PaintIds(std::span<const IdRank> ranks, Pixels& out);

}  // namespace hdrgrade
