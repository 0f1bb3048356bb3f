// The content light level of a PQ picture (CTA-861.3).
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "image/sink.h"

namespace hdrgrade {

// In whole nits, of each pixel's largest channel.
struct LightLevel {
  uint16_t most = 0;  // MaxCLL.
  uint16_t mean = 0;  // MaxFALL.
};

// Measures what a sink's encoders are given. The result does not depend on the threads.
class LightLevelMeter {
 public:
  explicit LightLevelMeter(const StripSink& sink) : sink_(sink) {}

  bool applies() const { return sink_.spec.color_space.transfer.curve == Transfer::Curve::kPq; }
  // The encoder itself, unless it applies.
  std::unique_ptr<StripEncoder> Watching(std::unique_ptr<StripEncoder> encoder);
  // After the last strip.
  LightLevel Result() const;

  struct Tally {
    double sum = 0;
    float most = 0;
  };

 private:
  class Watcher;

  const StripSink& sink_;
  std::mutex mutex_;
  std::map<int, Tally> strips_;
};

}  // namespace hdrgrade
