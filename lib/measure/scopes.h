// What a colourist's scopes count in a graded picture, whose values run from 0 to 1.
#pragma once

#include <array>

#include "color/matrix.h"
#include "image/grid.h"

namespace hdrgrade {

// For each channel, how often each value occurs in each column. With one column that is a histogram. The top row is
// for 1.
Grid CountWaveform(const Grid& picture, int columns, int levels);

// Where a colour lies on a vectorscope, as fractions from its top left: BT.709's Cb to the right, and Cr upwards.
std::array<double, 2> VectorscopePlace(const Vec3& color);
// How often each place occurs, in the colours that lie there.
Grid CountVectorscope(const Grid& picture, int side);

}  // namespace hdrgrade
