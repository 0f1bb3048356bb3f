#ifndef HDRGRADE_BATCH_H_
#define HDRGRADE_BATCH_H_

#include <string>
#include <vector>

#include "hdrgrade/preset.h"

namespace hdrgrade {

struct FrameResult {
  std::string input;
  std::string output;
  std::string error;  // Empty if the frame was written.
  std::vector<std::string> warnings;
};

// Grades files, folders and sequence patterns as the command line does, and gives the same bytes. A bad frame is
// reported in its result; a bad preset or output name throws before any frame is touched.
HDRGRADE_API std::vector<FrameResult> RunBatch(const std::vector<std::string>& inputs, const std::string& output,
                                               const Preset& preset);

}  // namespace hdrgrade

#endif  // HDRGRADE_BATCH_H_
