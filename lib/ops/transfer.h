// Transfer curves as stages. Negatives become 0, except where the transfer is linear.
#pragma once

#include "color/color_space.h"
#include "ops/stage.h"

namespace hdrgrade {

void AddEncoding(const Transfer& transfer, StageList& stages);
void AddDecoding(const Transfer& transfer, StageList& stages);

// The ACEScct curve (Academy S-2016-001), without its change of primaries. Decoding gives no negatives.
Stage AcesCctEncoding();
Stage AcesCctDecoding();

}  // namespace hdrgrade
