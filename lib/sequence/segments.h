// Runs of frames that play one after another: in one movie, and under one timecode.
#pragma once

#include <span>
#include <vector>

#include "sequence/inputs.h"

namespace hdrgrade {

// Of a list's items. Those that are no pictures count for nothing.
struct Segment {
  size_t begin = 0;
  size_t end = 0;

  std::span<const Item> In(const InputList& list) const { return std::span(list.items).subspan(begin, end - begin); }
};

// Each sequence is a segment. So are stills that follow each other, if their names differ only in a number or if
// `joins_stills`.
std::vector<Segment> SegmentsOf(const InputList& list, bool joins_stills);

// Null if the item is in none.
const Segment* FindSegment(const std::vector<Segment>& segments, size_t item);

// How many frames the item comes after its segment's first file.
int64_t PlaceInSegment(const InputList& list, const Segment& segment, size_t item);

}  // namespace hdrgrade
