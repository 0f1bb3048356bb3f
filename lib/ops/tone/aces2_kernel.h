#pragma once

#include "ops/tone/aces2_model.h"
#include "stage/stage.h"

namespace hdrgrade::aces2 {

// From AP1, with negatives as 0, to the limiting gamut's light from 0 to the peak.
Stage TransformStage(const Model& model);

}  // namespace hdrgrade::aces2
