// Between an Image and the pipeline.
#pragma once

#include <memory>

#include "hdrgrade/image.h"
#include "pipeline/frame.h"
#include "pipeline/look.h"
#include "preset/settings.h"

namespace hdrgrade {

// It reads the image's own floats. Throws a usage error for a bad size.
std::shared_ptr<const RowSource> SourceOf(const Image& image);

// The display window under `look`, in linear Rec.709.
Image GradeToImage(const Look& look, Frame& frame, const FrameContext& context, bool flatten);

// Grain follows the size and the sharpening, which are Write's. Without those it is Grade's.
bool IsGrainForWrite(const Look& look, const OutputSettings& output);

}  // namespace hdrgrade
