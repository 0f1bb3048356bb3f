#include "sequence/segments.h"

#include <algorithm>

namespace hdrgrade {
namespace {

bool GoTogether(const Item& a, const Item& b, bool joins_stills) {
  if (a.sequence != b.sequence || a.subfolder != b.subfolder) return false;
  if (a.sequence != Item::kStill || joins_stills) return true;
  const auto pattern = FramePattern::Guess(a.path);
  return pattern && pattern->Match(b.path);
}

}  // namespace

std::vector<Segment> SegmentsOf(const InputList& list, bool joins_stills) {
  std::vector<Segment> segments;
  for (const LookGroup& group : list.groups) {
    for (size_t i = group.begin; i < group.end; ++i) {
      if (!list.items[i].is_picture()) continue;
      if (segments.empty() || segments.back().begin < group.begin ||
          !GoTogether(list.items[segments.back().end - 1], list.items[i], joins_stills))
        segments.push_back({i});
      segments.back().end = i + 1;
    }
  }
  return segments;
}

std::span<const Segment> SegmentsIn(std::span<const Segment> segments, const ItemRange& range) {
  return {std::ranges::lower_bound(segments, range.begin, {}, &Segment::begin),
          std::ranges::lower_bound(segments, range.end, {}, &Segment::begin)};
}

const Segment* FindSegment(std::span<const Segment> segments, size_t item) {
  const auto found = std::partition_point(segments.begin(), segments.end(),
                                          [&](const Segment& segment) { return segment.end <= item; });
  return found != segments.end() && found->begin <= item ? &*found : nullptr;
}

int64_t PlaceInSegment(const InputList& list, const Segment& segment, size_t item) {
  if (list.items[item].sequence == Item::kStill) return static_cast<int64_t>(item - segment.begin);
  size_t first = segment.begin;
  while (list.items[first].fault == Item::Fault::kMissingFrame) ++first;  // A sequence has at least one file.
  return list.items[item].frame - list.items[first].frame;
}

}  // namespace hdrgrade
