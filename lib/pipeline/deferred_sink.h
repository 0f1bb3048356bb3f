#pragma once

#include <memory>
#include <vector>

#include "image/sink.h"
#include "image/source.h"
#include "stage/stage.h"

namespace hdrgrade {

// Runs an output's steps that read other pixels. For each step that `stages` defer, from the last, this cuts it and
// what follows off the list, and adds a sink to `sinks` that collects a float frame, or the rows that a NearFilter
// needs, and then takes those on to the next.
// Returns what the stages that are left must feed, which is `target` if none is deferred.
//
// The runs carry `channels`, and their passes are in `planes`. The target, the spec and the planes must outlive the
// sinks.
StripSink& SplitAtDeferredSteps(StageList& stages, StripSink& target, const ImageSpec& spec, const Planes& planes,
                                const Channels& channels, std::vector<std::unique_ptr<StripSink>>& sinks);

}  // namespace hdrgrade
