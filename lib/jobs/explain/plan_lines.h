#pragma once

#include "jobs/report.h"

namespace hdrgrade {

// The text of --explain for the outputs of one layer. `reports` are theirs, in the same order. It reads no pixel.
std::vector<std::string> PlanLines(std::span<const FrameOutput> outputs, std::span<const FrameReport* const> reports);

}  // namespace hdrgrade
