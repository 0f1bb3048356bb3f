#pragma once

#include "image/sink.h"

namespace hdrgrade {

// Passes a picture on to another sink, and keeps a sample of its pixels for the scopes. A mean would hide the extremes.
class ScopeSink final : public StripSink {
 public:
  // The inner sink must outlive it.
  explicit ScopeSink(StripSink& inner);
  std::unique_ptr<StripEncoder> NewEncoder() override;
  void Finish() override { inner_.Finish(); }

  const Grid& samples() const { return samples_; }

 private:
  class Encoder;

  StripSink& inner_;
  const int step_;
  const Grid samples_;
};

}  // namespace hdrgrade
