#pragma once

#include "image/sink.h"
#include "ops/finish/framing.h"
#include "stage/stage.h"

namespace hdrgrade {

// The true alpha, while a raised one weighs the colours of a picture that is resized.
inline constexpr Channel kCoverage{"coverage"};

// What becomes of an output's values around a crop, a resize or padding. An OutputPlan owns one if there is any of
// these. A resize filters linear light that is weighted by alpha. Without one, the stored values are only moved.
struct PlacedPicture {
  struct Plane {
    Channel channel;
    int index;
  };

  // With `sized_needs_alpha`, even a flattened picture keeps its alpha through a resize. `later` are the side channels
  // that the steps after it read.
  PlacedPicture(const Placement& where, const OutputSpec& output, bool sized_needs_alpha, const Channels& later);

  // Whether the picture must come with straight alpha, and the true one in kCoverage.
  bool keeps_coverage() const { return channels.Has(kCoverage); }
  // The visible picture among the runs of Phase::kSized, which come before the crop unless it is resized.
  Window SizedWindow() const;

  Placement placement;
  Channels channels = {kColor};  // All that are moved.
  std::vector<Plane> planes;     // Theirs.
  StageList decode;              // From stored values to light.
  StageList limit;               // In its place, for light that was never encoded.
  StageList weigh;               // From either to the planes.
  StageList encode;              // From the planes to stored values.

 private:
  void AddResizeStages(const OutputSpec& output, const StageList& encoding);
};

}  // namespace hdrgrade
