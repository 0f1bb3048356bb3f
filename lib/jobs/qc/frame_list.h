#pragma once

#include "jobs/qc/sequence_faults.h"
#include "sequence/segments.h"

namespace hdrgrade {

struct QcFrameList {
  std::vector<QcFrame> frames;
  std::vector<Segment> sequences;  // Of those frames.
};

// The selected inputs, with a finding for each gap. Separate files are a sequence too, if their names differ only in a
// number that has at least three digits.
QcFrameList ListQcFrames(const InputList& inputs);

}  // namespace hdrgrade
