#include "tiff_samples.h"

#include <tiff.h>

#include <algorithm>
#include <limits>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

// `table` has `planes` bytes for each code. The first pixel of a byte is in its high bits.
SampleConversion ByTable(int bits, int planes, std::vector<uint8_t> table) {
  return {SampleType::kUint8, planes, -1,
          [bits = Size(bits), planes = Size(planes), table = std::move(table)](const uint8_t* stored, size_t pixels,
                                                                               uint8_t* plain) {
            for (size_t x = 0; x < pixels; ++x) {
              const size_t code = Size(stored[x * bits / 8]) >> (8 - bits - x * bits % 8) & ((size_t{1} << bits) - 1);
              std::copy_n(&table[code * planes], planes, plain + x * planes);
            }
          }};
}

SampleConversion FromPalette(const StoredSamples& stored) {
  constexpr int kStepsInByte = UINT16_MAX / UINT8_MAX;
  const size_t codes = stored.palette.size() / 3;
  std::vector<uint8_t> table(3 * codes);
  for (size_t i = 0; i < table.size(); ++i)
    table[i] = static_cast<uint8_t>((stored.palette[i % 3 * codes + i / 3] + kStepsInByte / 2) / kStepsInByte);
  return ByTable(stored.bits, 3, std::move(table));
}

SampleConversion FromFewGreys(const StoredSamples& stored) {
  const int top = (1 << stored.bits) - 1;
  std::vector<uint8_t> table;
  for (int code = 0; code <= top; ++code) table.push_back(static_cast<uint8_t>(code * UINT8_MAX / top));
  if (stored.photometric == PHOTOMETRIC_MINISWHITE) std::ranges::reverse(table);
  return ByTable(stored.bits, 1, std::move(table));
}

// Each ink takes its share of the light. The rows are aligned to a sample.
template <class Sample>
void RgbFromInks(const uint8_t* stored, size_t pixels, uint8_t* plain) {
  constexpr uint32_t kTop = std::numeric_limits<Sample>::max();
  const auto* inks = reinterpret_cast<const Sample*>(stored);
  for (size_t i = 0; i < 3 * pixels; ++i) {
    const Sample* pixel = inks + i / 3 * 4;
    reinterpret_cast<Sample*>(plain)[i] =
        static_cast<Sample>(((kTop - pixel[i % 3]) * (kTop - pixel[3]) + kTop / 2) / kTop);
  }
}

// Keeps the colours and the first extra sample that is alpha. In a file that does not say, that is the first of all.
SampleConversion WithoutSurplus(const StoredSamples& stored, SampleType type) {
  constexpr int kColors = 3;
  const auto extra = std::ranges::find_if(stored.extras, [](uint16_t kind) { return kind != EXTRASAMPLE_UNSPECIFIED; });
  const bool has_alpha = stored.extras.empty() || extra != stored.extras.end();
  const int alpha = has_alpha ? std::min(kColors + Int(extra - stored.extras.begin()), stored.count - 1) : -1;
  const size_t bytes = BytesPerSample(type);
  return {type, kColors + (has_alpha ? 1 : 0), alpha,
          [=, count = Size(stored.count)](const uint8_t* from, size_t pixels, uint8_t* plain) {
            for (size_t x = 0; x < pixels; ++x, from += count * bytes) {
              plain = std::copy_n(from, Size(kColors) * bytes, plain);
              if (has_alpha) plain = std::copy_n(from + Size(alpha) * bytes, bytes, plain);
            }
          }};
}

}  // namespace

std::optional<SampleConversion> ConversionFor(const StoredSamples& stored) {
  constexpr int kMostSamples = 32;  // A strip or a tile of them all is held while it is converted.
  const bool is_grey = stored.photometric == PHOTOMETRIC_MINISBLACK || stored.photometric == PHOTOMETRIC_MINISWHITE;
  if (stored.count == 1 && stored.bits > 0 && 8 % stored.bits == 0) {
    if (stored.photometric == PHOTOMETRIC_PALETTE && stored.palette.size() == size_t{3} << stored.bits)
      return FromPalette(stored);
    if (is_grey && (stored.bits < 8 || stored.type == SampleType::kUint8)) return FromFewGreys(stored);
  }
  if (stored.photometric == PHOTOMETRIC_SEPARATED && stored.count == 4 && stored.extras.empty()) {
    if (stored.type == SampleType::kUint8) return SampleConversion{SampleType::kUint8, 3, -1, RgbFromInks<uint8_t>};
    if (stored.type == SampleType::kUint16) return SampleConversion{SampleType::kUint16, 3, -1, RgbFromInks<uint16_t>};
  }
  if (stored.photometric == PHOTOMETRIC_RGB && stored.type && stored.count > 4 && stored.count <= kMostSamples)
    return WithoutSurplus(stored, *stored.type);
  return std::nullopt;
}

}  // namespace hdrgrade
