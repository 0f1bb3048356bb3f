#pragma once

#include "jobs/grade/destination.h"

namespace hdrgrade {

// A file for each frame, or a stream that takes them in order. All that it is given must outlive it.
std::unique_ptr<Destination> NewPictureDestination(const OutputNamer& names, const InputList& inputs,
                                                   const Observer& observer);

}  // namespace hdrgrade
