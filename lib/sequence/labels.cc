#include "sequence/labels.h"

#include <filesystem>

#include "base/timecode.h"
#include "preset/settings.h"
#include "sequence/timing.h"

namespace hdrgrade {

Labeller::Labeller(const InputList& inputs, std::span<const Segment> segments, const Settings& settings,
                   int64_t max_pixels)
    : inputs_(inputs), segments_(segments), timecode_(settings.output.movie.timecode) {
  for (const Segment& segment : segments)
    rates_.push_back(CheckedRateOf(segment.In(inputs.items), settings, max_pixels));
}

std::string Labeller::TimecodeFor(size_t item, std::string_view in_header) const {
  return TimecodeOf(timecode_, RateOf(item), inputs_.items[item].number_in_name(),
                    PlaceInSegment(inputs_, *FindSegment(segments_, item), item), in_header);
}

FrameLabels Labeller::For(size_t item, const std::string& layer, std::span<const MetadataItem> metadata,
                          std::optional<double> ev100) const {
  const Item& own = inputs_.items[item];
  return {.file = own.path == "-" ? "" : std::filesystem::path(own.path).filename(),
          .stem = own.path == "-" ? "" : own.Stem(),
          .dir = own.dir(),
          .layer = layer,
          .timecode = TimecodeFor(item, HeaderTiming::In(metadata).timecode),
          .ev100 = ev100};
}

}  // namespace hdrgrade
