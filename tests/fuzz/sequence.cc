// Frame patterns, frame lists, shards and exposure tracks.

#include <cstdlib>

#include "fuzz/targets.h"
#include "ops/scene/exposure.h"
#include "sequence/frame_numbers.h"
#include "sequence/track.h"

namespace hdrgrade {

void FuzzSequence(const std::string& input) {
  if (input.starts_with('{')) {
    Settings settings;
    settings.look.get<Exposure>().mode = Exposure::Mode::kAuto;
    Track track(settings, MeasurementSet::All());
    track.Parse(input, "fuzz.json");
    track.Parse(track.Format(), "formatted");
    return;
  }
  for (const auto& pattern : {FramePattern::ParseAnySpelling(input), FramePattern::Guess(input)}) {
    for (const int64_t frame : {-23, 0, 1001}) {
      if (pattern && pattern->Match(pattern->Format(frame)) != frame) std::abort();
    }
  }
  if (const auto range = FrameRange::Parse(input); range && range->frames.empty()) std::abort();
  if (input.find('/') != std::string::npos) Shard::Parse(input).Holds(3, 10);
  ParseFrameList(input);
}

}  // namespace hdrgrade
