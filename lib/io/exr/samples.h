// The last steps from what PIZ and DWA decode to a row of samples. Each writes exactly `count` of them, and may read
// its inputs in whole vectors.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace hdrgrade {

// For each 16-bit word, another. The last entry lets any be read as 32 bits.
using WordTable = std::array<uint16_t, 65537>;

// Looks each word up. With `high`, a sample has 32 bits. Returns the largest word that it looked up.
int LookUpWords(const WordTable& table, const uint16_t* low, const uint16_t* high, int count, uint8_t* out);

// Byte `k` of each sample is `k * plane_size` after its first. A sample has 2 or 4.
void JoinBytePlanes(const uint8_t* first, size_t plane_size, size_t sample_bytes, int count, uint8_t* out);

void HalvesToFloats(const uint16_t* halves, int count, uint8_t* out);

// In place, in a row that is padded to whole vectors. They are unsigned, and are rounded to the nearest.
void IntegersToFloats(uint8_t* row, int count);

}  // namespace hdrgrade
