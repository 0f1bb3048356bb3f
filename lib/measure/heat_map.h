// Where two pictures differ, as colours. Each function gives a run in sRGB, from black through blue, red and yellow
// to white.
#pragma once

#include "measure/noise.h"

namespace hdrgrade {

// Of stored values: black where they are equal, blue at 1e-4, and white at 1 and for NaN on one side.
RunSource ErrorHeatMap(const PicturePair& stored);

// Of FLIP's errors, evenly from 0 to 1.
RunSource FlipHeatMap(Grid errors);

// Of a result's kept scores: black for usual noise, blue up to `limit` sigmas, red there, and white at four times that.
// A change is drawn by the smallest squares that pass the limit, so that the large ones around it do not hide its
// shape.
RunSource NoiseHeatMap(const NoiseResult& result, const Window& picture, double limit);

}  // namespace hdrgrade
