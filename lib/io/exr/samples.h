// The last steps from what PIZ and DWA decode to a row of samples. Each writes exactly `count` of them, and may read
// its inputs in whole vectors.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace hdrgrade {

// For each 16-bit word, another.
using WordTable = std::array<uint16_t, 65536>;

inline constexpr int kWordsInLookup = 4;
// Those of four words that lie `step` apart, as they would lie in memory side by side.
inline uint64_t FourWords(const WordTable& table, const uint16_t* words, size_t step) {
  return table[words[0]] | uint64_t{table[words[step]]} << 16 | uint64_t{table[words[2 * step]]} << 32 |
         uint64_t{table[words[3 * step]]} << 48;
}

// In place. Returns the largest word that it looked up.
int LookUpWords(const WordTable& table, uint16_t* words, int count);

// Into samples of 32 bits.
void JoinWordPlanes(const uint16_t* low, const uint16_t* high, int count, uint8_t* out);

// Byte `k` of each sample is `k * plane_size` after its first. A sample has 2 or 4.
void JoinBytePlanes(const uint8_t* first, size_t plane_size, size_t sample_bytes, int count, uint8_t* out);

void HalvesToFloats(const uint16_t* halves, int count, uint8_t* out);

// In place, in a row that is padded to whole vectors. They are unsigned, and are rounded to the nearest.
void IntegersToFloats(uint8_t* row, int count);

}  // namespace hdrgrade
