// PNG's row filters (PNG, section 9).
#pragma once

#include <cstddef>
#include <cstdint>

namespace hdrgrade {

// As the byte in front of each row has it.
enum class PngFilter : uint8_t { kNone, kSub, kUp, kAverage, kPaeth };

// Writes a PNG filter byte and the filtered row: Paeth, or Sub if `above` is null. The `pixel_bytes` in front of
// both rows must be 0. Up to 64 bytes past the end are read and written.
void FilterPngRow(const uint8_t* row, const uint8_t* above, size_t size, size_t pixel_bytes, uint8_t* out);

// Undoes any filter, for pixels of 1 to 8 bytes. Above the first row are zeros. The three rows do not overlap, and up
// to 64 bytes past their ends are read and written.
void UnfilterPngRow(PngFilter filter, const uint8_t* filtered, const uint8_t* above, size_t size, size_t pixel_bytes,
                    uint8_t* row);

}  // namespace hdrgrade
