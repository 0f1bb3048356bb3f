// DWA's lossy channels, from coefficients to linear halves.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace hdrgrade {

inline constexpr int kDctSide = 8;
inline constexpr size_t kDctCoefficients = kDctSide * kDctSide;
inline constexpr int kDctsAtOnce = 16;  // Side by side, one in each lane of the widest vector.

// One channel of so many squares, as halves.
struct DctSquares {
  // Row by row, and not in the order of the zigzag. Each has a value for each square.
  alignas(64) std::array<std::array<uint16_t, kDctsAtOnce>, kDctCoefficients> coefficients;
  alignas(64) std::array<std::array<uint16_t, size_t{kDctsAtOnce} * kDctSide>, kDctSide> rows;
};

// Fills the rows of the first `count` squares: of one channel, or of red, green and blue from Y', Cb and Cr. What is
// not finite under DWA's curve becomes 0.
void InverseDcts(std::span<DctSquares> channels, int count);

}  // namespace hdrgrade
