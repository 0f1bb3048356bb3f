#pragma once

#include <string>
#include <vector>

#include "jobs/grader_core.h"

namespace hdrgrade {

// Writes the look as a .cube file, and returns warnings, such as of the stages that it had to leave out.
std::vector<std::string> BakeToFile(const GraderCore& grader, int size, const std::string& path);

}  // namespace hdrgrade
