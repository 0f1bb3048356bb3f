// The field tables, as the page needs them for its controls.
#pragma once

#include "base/json.h"
#include "preset/settings.h"

namespace hdrgrade {

// Every key's kind, range, default and description. A list has one entry, whose name is kSampleEntry.
Json DescribeControls();
// The keys that people use most, each with a name for it.
Json FirstControls();
// Their values at this frame, the lists' entries, the curves' shapes, and which keys are keyed or have no effect.
Json StateOfControls(const Settings& settings, std::optional<int64_t> frame);

}  // namespace hdrgrade
