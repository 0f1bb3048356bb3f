// Crops and resizes a picture on its way to a sink, within the sweep that grades it.
#pragma once

#include <memory>

#include "ops/finish/placed_picture.h"

namespace hdrgrade {

// A sink for the whole display window, which feeds `target`. Each row is graded once, and is kept only until the rows
// that are made from it are done. No worker waits: a row, and then a strip, is made by whoever supplies its last part.
// The runs of the whole output then go through `after`, which must fill those parts that the picture leaves.
// `placed` and the target must outlive it.
std::unique_ptr<StripSink> NewReframingSink(const OutputSpec& graded, const PlacedPicture& placed,
                                            const StageList& after, StripSink& target);

}  // namespace hdrgrade
