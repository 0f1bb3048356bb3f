// Unity's fit of the ACES 1 rendering and output transforms. AP1 in and out, unclipped.
#pragma once

#include "stage/stage.h"

namespace hdrgrade {

// By the versions of Unity that have them. The second came with 2022.3.
inline constexpr int kFirstAcesFit = 2021;
inline constexpr int kLastAcesFit = 2022;

Stage AcesStage(int fit);

}  // namespace hdrgrade
