#pragma once

#include "jobs/grader_core.h"

namespace hdrgrade {

// Exposes one frame of a list under look after look. It remembers what has been measured, so a frame is metered again
// only when a key that the meter depends on has changed.
class LiveExposure {
 public:
  static constexpr const char* kMeteringStep = "metering";

  // The items must outlive it.
  explicit LiveExposure(const std::vector<Item>& items) : items_(items) {}

  // As a run would. It meters the frames that adaptation draws on, and adds a warning for each that it cannot.
  AppliedExposure Exact(const GraderCore& grader, size_t item, const InputFile& file, const Look& look, Frame& frame,
                        FrameContext& context, std::vector<std::string>& warnings);
  // The same if all that is known. Otherwise it meters the proxy alone, and guesses at the adaptation.
  AppliedExposure Quick(const GraderCore& grader, size_t item, const Look& look, Frame& proxy, FrameContext& context);

 private:
  static constexpr uint64_t kReadingBytes = 512;  // With its key.
  static constexpr uint64_t kLeastReadings = 256;
  static constexpr uint64_t kLooksRemembered = 4;

  void LendMemory(const GraderCore& grader, ExposurePlan& plan);

  const std::vector<Item>& items_;
  Cache readings_{kReadingBytes * (kLeastReadings + kLooksRemembered * items_.size())};
  FrameContext last_;  // Only its measurements and adaptation are set.
};

}  // namespace hdrgrade
