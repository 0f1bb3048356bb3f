#include "io/raster/split.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/raster/split.cc"
#include <hwy/foreach_target.h>

#include "simd/bytes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

template <class Sample>
void Split(const uint8_t* bytes, const Interleaving& layout, size_t count, const std::array<uint8_t*, 4>& planes) {
  const hn::ScalableTag<Sample> d;
  const auto* in = reinterpret_cast<const Sample*>(bytes);
  const size_t channels = Size(layout.channels);
  const bool swaps = layout.order == ByteOrder::kBigEndian;
  const std::array<uint8_t*, 4> out = planes;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    auto a = hn::Zero(d), b = a, c = a, e = a;
    if (channels == 1) a = hn::LoadU(d, in + i);
    if (channels == 2) hn::LoadInterleaved2(d, in + 2 * i, a, b);
    if (channels == 3) hn::LoadInterleaved3(d, in + 3 * i, a, b, c);
    if (channels == 4) hn::LoadInterleaved4(d, in + 4 * i, a, b, c, e);
    const auto store = [&](size_t channel, auto v) HWY_ATTR {
      if (channel < channels) hn::StoreU(swaps ? ByteSwapped(d, v) : v, d, reinterpret_cast<Sample*>(out[channel]) + i);
    };
    store(0, a);
    store(1, b);
    store(2, c);
    store(3, e);
  }
  for (; i < count; ++i) {
    for (size_t channel = 0; channel < channels; ++channel) {
      const uint8_t* from = bytes + (i * channels + channel) * sizeof(Sample);
      for (size_t k = 0; k < sizeof(Sample); ++k)
        out[channel][i * sizeof(Sample) + k] = from[swaps ? sizeof(Sample) - 1 - k : k];
    }
  }
}

}  // namespace

void SplitChannels(const uint8_t* in, const Interleaving& layout, int count, const Planes& out,
                   const PlanePlace& place) {
  std::array<uint8_t*, 4> planes{};
  for (int c = 0; c < layout.channels; ++c)
    planes[Size(c)] = out.Row(place.plane + c, place.y) + Size(place.column) * layout.sample_bytes;
  if (layout.sample_bytes == 1) {
    Split<uint8_t>(in, layout, Size(count), planes);
  } else if (layout.sample_bytes == 2) {
    Split<uint16_t>(in, layout, Size(count), planes);
  } else {
    Split<uint32_t>(in, layout, Size(count), planes);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SplitChannels);

void SplitChannels(const uint8_t* in, const Interleaving& layout, int count, const Planes& out,
                   const PlanePlace& place) {
  HWY_DYNAMIC_DISPATCH(SplitChannels)(in, layout, count, out, place);
}

}  // namespace hdrgrade
#endif
