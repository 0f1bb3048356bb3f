// Sobotka's AgX in its analytic form. Rec.2020 in and out, unclipped.
#pragma once

#include "stage/stage.h"

namespace hdrgrade {

enum class AgxLook { kNone, kPunchy, kGolden };

Stage AgxStage(AgxLook look);
// The AgX view of Blender 4, from the formulas of Eary Chow's AgX_LUT_Gen.
Stage BlenderAgxStage();

}  // namespace hdrgrade
