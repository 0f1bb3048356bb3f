// Transfer curves as stages. Negatives become 0, except where the transfer is linear or, in decoding, logarithmic.
#pragma once

#include "color/camera_log.h"
#include "color/color_space.h"
#include "stage/stage.h"

namespace hdrgrade {

void AddEncoding(const Transfer& transfer, StageList& stages);
void AddDecoding(const Transfer& transfer, StageList& stages);
// From one space's stored values to another's.
void AddRecoding(const ColorSpace& from, const ColorSpace& to, StageList& stages);

// value * scale + offset, on each channel.
Stage RescaleStage(const Vec3& scale, const Vec3& offset);
Stage DropNegativesStage();

// The ACEScct curve (Academy S-2016-001), without its change of primaries. Decoding gives no negatives.
inline constexpr double kStopsInAcesCct = 17.52;             // From 0 to 1 on its axis.
inline constexpr double kAcesCctBlack = 0.0729055341958355;  // What 0 is encoded as.
Stage AcesCctEncoding();
Stage AcesCctDecoding();
// A camera's curve, without its gamut.
Stage CameraLogEncoding(const CameraLog& log);

}  // namespace hdrgrade
