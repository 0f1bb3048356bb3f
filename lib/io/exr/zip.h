// The byte shuffle and predictor that EXR's ZIP and ZIPS put in front of deflate.
// Each function may touch up to 64 bytes past the end of its buffers, unless it says otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hdrgrade {

// A block holds its even bytes and then its odd ones, each as a step from the one before, plus 128.
inline constexpr uint8_t kBeforeFirstByte = 128;

// Some steps, and the byte that the first starts from.
struct Steps {
  const uint8_t* data = nullptr;
  uint8_t before = kBeforeFirstByte;
};

// The steps after the first `count`. That is far less work than making their bytes.
Steps SkipSteps(Steps steps, size_t count);
// Takes a byte from each in turn. Writes exactly 2 * `pairs` bytes.
void UndoShuffleAndPredictor(Steps even, Steps odd, size_t pairs, uint8_t* out);
// The reverse, for a whole block. `count` is even. `raw` is overwritten with the result, and `scratch` is as large.
void ShuffleAndPredict(uint8_t* raw, size_t count, uint8_t* scratch);

}  // namespace hdrgrade
