#pragma once

#include "image/source.h"

namespace hdrgrade {

// The display window, and the smallest rectangle that holds the light stored within so many pixels of it. So overscan
// that is black counts for the same as none. It counts from the display window's top left.
Window LitExtent(const ImageSpec& spec, const Planes& planes, int across, int down);

}  // namespace hdrgrade
