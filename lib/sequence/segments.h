// Runs of frames that play one after another: in one movie, and under one timecode.
#pragma once

#include <vector>

#include "sequence/inputs.h"

namespace hdrgrade {

// Of a list's items. Those that are no pictures count for nothing.
using Segment = ItemRange;

// Each sequence is a segment. So are stills that follow each other, if their names differ only in a number or if
// `joins_stills`, unless they have another look or Item::dir.
std::vector<Segment> SegmentsOf(const InputList& list, bool joins_stills);

// Those that start within the range.
std::span<const Segment> SegmentsIn(std::span<const Segment> segments, const ItemRange& range);

// Null if the item is in none.
const Segment* FindSegment(std::span<const Segment> segments, size_t item);

// How many frames the item comes after its segment's first file.
int64_t PlaceInSegment(const InputList& list, const Segment& segment, size_t item);

}  // namespace hdrgrade
