#pragma once

#include "measure/picture_pair.h"
#include "pipeline/frame.h"

namespace hdrgrade {

// Decodes all of it. Throws a file error.
std::shared_ptr<const Frame> HeldFrame(std::shared_ptr<const RowSource> source);

// A held frame's display window, as stored and as premultiplied linear Rec.709. The runs keep the frame. `view` is its
// spec, with other planes as colour and alpha.
RunSource StoredRuns(const std::shared_ptr<const Frame>& frame, const ImageSpec& view);
RunSource LightRuns(const std::shared_ptr<const Frame>& frame, const ImageSpec& view);

inline Window SizeOf(const ImageSpec& spec) { return spec.display.From(spec.display); }

}  // namespace hdrgrade
