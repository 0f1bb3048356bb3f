#include "io/tiff/predictor.h"

#include <cstring>

#include "image/pack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/tiff/predictor.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

// Each sample less the one `step` before it.
template <class Sample>
void Difference(const uint8_t* bytes, size_t count, size_t step, uint8_t* out) {
  const hn::ScalableTag<Sample> d;
  const auto* in = reinterpret_cast<const Sample*>(bytes);
  std::memcpy(out, bytes, step * sizeof(Sample));
  for (size_t i = step; i < count; i += hn::Lanes(d))
    hn::StoreU(hn::LoadU(d, in + i) - hn::LoadU(d, in + i - step), d, reinterpret_cast<Sample*>(out) + i);
}

// All the samples' top bytes, then their second bytes, and so on.
void GroupBytes(const uint8_t* in, size_t count, size_t bytes, uint8_t* out) {
  const hn::ScalableTag<uint8_t> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    auto top = hn::Zero(d), second = top, third = top, fourth = top;
    if (bytes == 2) {
      hn::LoadInterleaved2(d, in + 2 * i, second, top);
    } else {
      hn::LoadInterleaved4(d, in + 4 * i, fourth, third, second, top);
      hn::StoreU(third, d, out + 2 * count + i);
      hn::StoreU(fourth, d, out + 3 * count + i);
    }
    hn::StoreU(top, d, out + i);
    hn::StoreU(second, d, out + count + i);
  }
  for (; i < count; ++i) {
    for (size_t k = 0; k < bytes; ++k) out[k * count + i] = in[i * bytes + bytes - 1 - k];
  }
}

}  // namespace

void PredictTiffRow(uint8_t* row, PixelType type, size_t channels, size_t width, uint8_t* out) {
  const size_t count = channels * width;
  if (type == PixelType::kUint8) {
    Difference<uint8_t>(row, count, channels, out);
    return;
  }
  if (type == PixelType::kUint16) {
    Difference<uint16_t>(row, count, channels, out);
    return;
  }
  const size_t bytes = BytesPerSample(type);
  GroupBytes(row, count, bytes, out);
  std::memcpy(row, out, count * bytes);
  Difference<uint8_t>(row, count * bytes, channels, out);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(PredictTiffRow);

void PredictTiffRow(uint8_t* row, PixelType type, size_t channels, size_t width, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(PredictTiffRow)(row, type, channels, width, out);
}

}  // namespace hdrgrade
#endif
