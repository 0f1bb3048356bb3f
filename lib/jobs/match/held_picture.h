#pragma once

#include "jobs/match/samples.h"
#include "jobs/report.h"

namespace hdrgrade {

// The look that changes nothing.
Look NoGrade();

// One of a match's two pictures, decoded once.
class HeldPicture {
 public:
  // Throws a file error if it is black or flat.
  HeldPicture(const Item& item, Input input);

  // As a still, and without what finishes an output, such as grain.
  Samples Under(Look look, const ColorSpace& space);

  std::optional<int64_t> number() const { return context_.number; }
  const FrameContext& context() const { return context_; }
  void AddWarningsTo(std::vector<std::string>& warnings) const;

 private:
  Input input_;
  Frame frame_;
  FrameContext context_;
  FrameReport report_;
};

}  // namespace hdrgrade
