// DPX's samples of 10 and 12 bits, to and from 16-bit ones in which the high bits repeat below.
// The functions work in whole vectors, and may touch Buffer::kSlack bytes past either end.
#pragma once

#include "image/pack.h"
#include "io/dpx/header.h"

namespace hdrgrade {

// 10 bits are filled, three to a word; 12 are filled or packed.
struct DpxPacking {
  int bits;
  dpx::Packing packing;
  ByteOrder order = ByteOrder::kNative;
  bool first_is_lowest = false;  // Of three 10-bit samples in a word, as with luma. Else it is the highest.

  size_t RowBytes(size_t samples) const {
    if (bits == 10) return DivideUp(samples, size_t{3}) * 4;
    return packing == dpx::kPacked ? DivideUp(samples * 12, size_t{32}) * 4 : samples * 2;
  }
};

// `scratch` is as large as the stored row.
void UnpackDpxRow(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint8_t* scratch, uint16_t* out);
// To little-endian words, with 10 bits filled low and 12 packed. What follows `in` is cleared.
void PackDpxRow(uint16_t* in, int bits, size_t samples, uint8_t* out);

}  // namespace hdrgrade
