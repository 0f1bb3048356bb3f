#include "sequence/segments.h"

#include <algorithm>

namespace hdrgrade {
namespace {

bool GoTogether(const Item& a, const Item& b, bool joins_stills) {
  if (a.sequence != b.sequence) return false;
  if (a.sequence != Item::kStill || joins_stills) return true;
  const auto pattern = FramePattern::Guess(a.path);
  return pattern && pattern->Match(b.path);
}

}  // namespace

std::vector<Segment> SegmentsOf(const InputList& list, bool joins_stills) {
  std::vector<Segment> segments;
  for (size_t i = 0; i < list.items.size(); ++i) {
    if (!list.items[i].is_picture()) continue;
    if (segments.empty() || !GoTogether(list.items[segments.back().end - 1], list.items[i], joins_stills))
      segments.push_back({i});
    segments.back().end = i + 1;
  }
  return segments;
}

const Segment* FindSegment(const std::vector<Segment>& segments, size_t item) {
  const auto found = std::partition_point(segments.begin(), segments.end(),
                                          [&](const Segment& segment) { return segment.end <= item; });
  return found != segments.end() && found->begin <= item ? &*found : nullptr;
}

int64_t PlaceInSegment(const InputList& list, const Segment& segment, size_t item) {
  if (list.items[item].sequence == Item::kStill) return static_cast<int64_t>(item - segment.begin);
  size_t first = segment.begin;
  while (list.items[first].fault != Item::Fault::kNone) ++first;  // A sequence has at least one file.
  return list.items[item].frame - list.items[first].frame;
}

}  // namespace hdrgrade
