// Radiance's pixels: three mantissas and the exponent that they share, a byte each, and their run-length coding.
// A row is held as four planes of `width` bytes. The functions may touch Buffer::kSlack bytes past any end.
#pragma once

#include <optional>
#include <span>

#include "image/pixels.h"
#include "image/source.h"

namespace hdrgrade {

inline constexpr size_t kRgbeBytes = 4;

// Into planes of short floats. A sample is its mantissa times 2^(exponent - 136), and 0 where the exponent is.
void UnpackRgbe(const uint8_t* row, size_t width, const Planes& out, int y);
// Mantissas are rounded down, since Radiance adds half a step when it reads them. Writes exactly the run's pixels.
void PackRgbe(const Pixels& pixels, size_t column, size_t width, uint8_t* row);

// No valid row is longer.
constexpr size_t MostRgbeRowBytes(size_t width) { return kRgbeBytes + 2 * kRgbeBytes * width; }
// Whether a row starts as one in the usual code does, and not in the older one.
bool IsCodedByPlanes(std::span<const uint8_t> stored, size_t width);
// Returns how many bytes the row took, or nothing if it is damaged or cut short.
std::optional<size_t> DecodeRgbeRow(std::span<const uint8_t> stored, size_t width, uint8_t* row);
// Returns how many it wrote.
size_t EncodeRgbeRow(const uint8_t* row, size_t width, uint8_t* out);

}  // namespace hdrgrade
