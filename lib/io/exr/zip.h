// The byte shuffle and predictor that EXR's ZIP and ZIPS put in front of deflate.
// Each function may touch up to 64 bytes past the end of its buffers, unless it says otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hdrgrade {

// Turns each byte's difference from the one before, plus 128, back into the byte.
void UndoPredictor(uint8_t* bytes, size_t count);
// out[2 i] = even[i], out[2 i + 1] = odd[i]. Writes exactly 2 * `pairs` bytes.
void InterleavePairs(const uint8_t* even, const uint8_t* odd, size_t pairs, uint8_t* out);
// The reverse of both. `count` is even. `raw` is overwritten with the result, and `scratch` is as large.
void ShuffleAndPredict(uint8_t* raw, size_t count, uint8_t* scratch);

}  // namespace hdrgrade
