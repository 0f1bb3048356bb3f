// PIZ's wavelet: Haar's, in integers, on one plane of 16-bit words.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/numbers.h"

namespace hdrgrade {

// Its rows are padded, so that two whole vectors may be read and written from any column.
struct WordPlane {
  static constexpr size_t kPadding = 64;

  uint16_t* words;
  int width, height;

  size_t stride() const { return RoundUp(Size(width), kPadding) + kPadding; }
  size_t size() const { return stride() * Size(height); }
  uint16_t* Row(int y) const { return words + Size(y) * stride(); }
  // The words that UndoWavelet needs for the coarser levels.
  size_t scratch_size() const { return size(); }
};

// If all of a block's words are under this, a simpler step without wrap-around was used.
inline constexpr int kNarrowWords = 1 << 14;

// In place. `scratch` has the plane's scratch_size.
void UndoWavelet(const WordPlane& plane, bool is_narrow, uint16_t* scratch);

// Parts `count` pairs of words into the first of each and the second. It reads and writes whole vectors.
void SplitWordPairs(const uint16_t* pairs, int count, uint16_t* first, uint16_t* second);

}  // namespace hdrgrade
