#include "io/png/filter.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/png/filter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

template <class Bytes>
HWY_INLINE Bytes Distance(Bytes a, Bytes b) {
  return hn::Max(a, b) - hn::Min(a, b);
}
template <class Bytes>
HWY_INLINE auto AtMost(Bytes a, Bytes b) {
  return hn::Min(a, b) == a;
}

// Whichever of the three is nearest to left + up - corner, in that order (PNG, section 9.4).
template <class Bytes>
HWY_INLINE Bytes Paeth(Bytes left, Bytes up, Bytes corner) {
  const Bytes to_left = Distance(up, corner);
  const Bytes to_up = Distance(left, corner);
  // Unless the corner lies between the others, its own distance is their sum, and it cannot win.
  const auto between = hn::Xor(AtMost(corner, left), AtMost(corner, up));
  const Bytes least = hn::Min(to_left, to_up);
  const auto corner_wins = hn::AndNot(AtMost(least, Distance(to_left, to_up)), between);
  return hn::IfThenElse(corner_wins, corner, hn::IfThenElse(least == to_left, left, up));
}

// Each pixel waits for the one on its left, so a vector holds one pixel, of at most four 16-bit samples.
using PixelTag = hn::CappedTag<uint8_t, 8>;
using Pixel = hn::Vec<PixelTag>;

// Rounded down, by rounding up the mean of the complements.
HWY_INLINE Pixel Average(Pixel left, Pixel up, Pixel /*corner*/) {
  return hn::Not(hn::AverageRound(hn::Not(left), hn::Not(up)));
}
HWY_INLINE Pixel Left(Pixel left, Pixel /*up*/, Pixel /*corner*/) { return left; }

// What spare lanes write past a pixel, the next one puts right.
template <Pixel (*kPredict)(Pixel left, Pixel up, Pixel corner)>
void UnfilterInOrder(const uint8_t* filtered, const uint8_t* above, size_t size, size_t pixel_bytes, uint8_t* row) {
  const PixelTag d;
  for (size_t first = 0; first < pixel_bytes; first += hn::Lanes(d)) {
    Pixel left = hn::Zero(d), corner = hn::Zero(d);
    for (size_t i = first; i < size; i += pixel_bytes) {
      const Pixel up = hn::LoadU(d, above + i);
      left = hn::LoadU(d, filtered + i) + kPredict(left, up, corner);
      hn::StoreU(left, d, row + i);
      corner = up;
    }
  }
}

}  // namespace

void FilterPngRow(const uint8_t* row, const uint8_t* above, size_t size, size_t pixel_bytes, uint8_t* out) {
  const hn::ScalableTag<uint8_t> d;
  *out++ = static_cast<uint8_t>(above != nullptr ? PngFilter::kPaeth : PngFilter::kSub);
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    auto predicted = hn::LoadU(d, row + i - pixel_bytes);
    if (above != nullptr) predicted = Paeth(predicted, hn::LoadU(d, above + i), hn::LoadU(d, above + i - pixel_bytes));
    hn::StoreU(hn::LoadU(d, row + i) - predicted, d, out + i);
  }
}

void UnfilterPngRow(PngFilter filter, const uint8_t* filtered, const uint8_t* above, size_t size, size_t pixel_bytes,
                    uint8_t* row) {
  const hn::ScalableTag<uint8_t> d;
  switch (filter) {
    case PngFilter::kNone:
      std::memcpy(row, filtered, size);
      break;
    case PngFilter::kSub:
      UnfilterInOrder<Left>(filtered, above, size, pixel_bytes, row);
      break;
    case PngFilter::kUp:
      for (size_t i = 0; i < size; i += hn::Lanes(d))
        hn::StoreU(hn::LoadU(d, filtered + i) + hn::LoadU(d, above + i), d, row + i);
      break;
    case PngFilter::kAverage:
      UnfilterInOrder<Average>(filtered, above, size, pixel_bytes, row);
      break;
    case PngFilter::kPaeth:
      UnfilterInOrder<Paeth<Pixel>>(filtered, above, size, pixel_bytes, row);
      break;
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FilterPngRow);
HWY_EXPORT(UnfilterPngRow);

void FilterPngRow(const uint8_t* row, const uint8_t* above, size_t size, size_t pixel_bytes, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(FilterPngRow)(row, above, size, pixel_bytes, out);
}

void UnfilterPngRow(PngFilter filter, const uint8_t* filtered, const uint8_t* above, size_t size, size_t pixel_bytes,
                    uint8_t* row) {
  HWY_DYNAMIC_DISPATCH(UnfilterPngRow)(filter, filtered, above, size, pixel_bytes, row);
}

}  // namespace hdrgrade
#endif
