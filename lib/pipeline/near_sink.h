#pragma once

#include <memory>

#include "image/sink.h"
#include "stage/stage.h"

namespace hdrgrade {

// Takes the runs that are meant for `target` through the filter and then `after`, whose runs carry `channels`. Whoever
// supplies the last row that a strip needs compresses that strip. The target must outlive the sink.
std::unique_ptr<StripSink> NewNearSink(std::shared_ptr<const NearFilter> filter, const StageList& after,
                                       const Channels& channels, StripSink& target);

}  // namespace hdrgrade
