// What a frame shows beside the others of its sequence.
#pragma once

#include <memory>
#include <span>

#include "jobs/qc/findings.h"

namespace hdrgrade {

struct QcFrame {
  std::string input;
  std::optional<int64_t> frame = std::nullopt;
  std::vector<Finding> findings = {};
  std::string error = {};  // It could not be looked at, through no fault of a frame's.
  double seconds = 0;

  // These are set if it was read. Frames that are alike share their traits.
  std::shared_ptr<const FrameTraits> traits = nullptr;
  uint64_t checksum = 0;
  std::optional<double> median = std::nullopt;
  bool is_black = false;
};

// Adds the duplicates, flashes and mismatches. A frame that was not read is nobody's neighbour.
void AddSequenceFindings(std::span<QcFrame> frames);

}  // namespace hdrgrade
