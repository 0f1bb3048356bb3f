// Runs of frames that play one after another: in one movie, and under one timecode.
#pragma once

#include <span>
#include <vector>

#include "sequence/inputs.h"

namespace hdrgrade {

// Of a list's items. Those that are no pictures count for nothing.
struct Reel {
  size_t begin = 0;
  size_t end = 0;

  std::span<const Item> In(const InputList& list) const { return std::span(list.items).subspan(begin, end - begin); }
};

// Each sequence is a reel. So are stills that follow each other, if their names differ only in a number or if
// `joins_stills`.
std::vector<Reel> ReelsOf(const InputList& list, bool joins_stills);

// Null if the item is in none.
const Reel* FindReel(const std::vector<Reel>& reels, size_t item);

// How many frames the item comes after its reel's first file.
int64_t PlaceInReel(const InputList& list, const Reel& reel, size_t item);

}  // namespace hdrgrade
