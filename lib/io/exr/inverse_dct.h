// DWA's lossy channels, from coefficients to halves.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "io/exr/samples.h"

namespace hdrgrade {

inline constexpr int kDctSide = 8;
inline constexpr size_t kDctCoefficients = kDctSide * kDctSide;
inline constexpr int kDctsAtOnce = 16;  // Side by side, one in each lane of the widest vector.

// One channel of so many squares, as halves. Each of a square's 64 places, row by row, has a value for each square.
struct DctSquares {
  alignas(64) std::array<uint16_t, kDctCoefficients * kDctsAtOnce> values;

  uint16_t* At(size_t place, size_t square) { return &values[place * kDctsAtOnce + square]; }
};

// Turns the coefficients of the first `count` squares into values under DWA's curve, in place: of one channel, or red,
// green and blue from Y', Cb and Cr. What is not finite becomes 0.
void InverseDcts(std::span<DctSquares> channels, int count);
// The same for squares that have no AC coefficients, whose values are all one. Each channel's `count` DC coefficients
// are read and written in whole vectors.
void InverseFlatDcts(std::span<uint16_t* const> channels, int count);

// From values under the curve to linear ones.
const WordTable& DwaToLinear();

}  // namespace hdrgrade
