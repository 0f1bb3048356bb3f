#pragma once

#include "jobs/output_choice.h"
#include "jobs/tune/requests.h"
#include "jobs/tune/shown_frame.h"

namespace hdrgrade {

// What lies in the input behind a point of the picture that this look and placement made: its place, its light before
// the grade, and its name in each Cryptomatte. It is an empty object where the picture is padding.
Json Probe(const ProbeRequest& request, const Look& look, const std::optional<Placement>& placement, ShownFrame& held);

}  // namespace hdrgrade
