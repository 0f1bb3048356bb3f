// What becomes of an output's values around a crop, a resize or padding.
#pragma once

#include <vector>

#include "image/sink.h"
#include "ops/finish/framing.h"
#include "stage/stage.h"

namespace hdrgrade {

// A resize filters linear light that is weighted by alpha. Without one, the stored values are only moved.
struct Reframing {
  // With `sized_needs_alpha`, even a flattened picture keeps its alpha through a resize.
  Reframing(const Placement& where, const OutputSpec& output, bool sized_needs_alpha);

  // The colours, then alpha, then the companions.
  int planes() const { return first_companion() + Int(companions.size()); }
  template <class MaybeConstPixels>
  auto& Plane(MaybeConstPixels& pixels, int plane) const {
    if (plane < first_companion()) return plane < 3 ? pixels.channel(plane) : pixels.alpha;
    return static_cast<decltype((pixels.alpha))>(pixels.side->*companions[Size(plane - first_companion())]);
  }
  // Whether the picture must come with straight alpha, and the true one beside it.
  bool keeps_coverage() const { return !companions.empty() && companions.front() == &SideChannels::coverage; }

  Placement placement;
  bool has_alpha;
  std::vector<Run SideChannels::*> companions;
  StageList decode;            // From stored values to light.
  StageList weigh;             // From there to the planes.
  StageList sized;             // Phase::kSized, on the planes of a resized picture.
  std::vector<float> padding;  // For each plane.
  StageList finish;            // From the planes to stored values.

 private:
  int first_companion() const { return has_alpha ? 4 : 3; }
};

}  // namespace hdrgrade
