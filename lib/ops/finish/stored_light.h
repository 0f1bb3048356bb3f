#pragma once

#include "image/source.h"
#include "stage/stage.h"

namespace hdrgrade {

// From an input's stored values to premultiplied light in the working space. Data stays as it is.
StageList LightFromStored(const ImageSpec& input, const Primaries& working);
// The same for a pass of colours that has this plane, which may be from another file.
StageList LightFromPass(const ImageSpec& input, int plane, const Primaries& working);

}  // namespace hdrgrade
