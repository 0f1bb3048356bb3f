#pragma once

#include "sequence/segments.h"
#include "stage/frame_context.h"

namespace hdrgrade {

struct Settings;

// Gives the burn-ins of one look what they can say of its frames. The list and the segments must outlive it.
class Labeller {
 public:
  // Throws a usage error if output.movie.timecode does not exist at a segment's rate.
  Labeller(const InputList& inputs, std::span<const Segment> segments, const Settings& settings, int64_t max_pixels);

  double RateOf(size_t item) const { return rates_[Size(FindSegment(segments_, item) - segments_.data())]; }
  std::string TimecodeFor(size_t item, std::string_view in_header) const;
  FrameLabels For(size_t item, const std::string& layer, std::span<const MetadataItem> metadata,
                  std::optional<double> ev100) const;

 private:
  const InputList& inputs_;
  std::span<const Segment> segments_;
  std::string timecode_;
  std::vector<double> rates_;  // Of each segment.
};

}  // namespace hdrgrade
