#include "image/pack.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/pack.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {
namespace {

HWY_INLINE VInt Quantized(V v, float top) { return Truncated(hn::MulAdd(ClampNan(v, 0, 1), Splat(top), Splat(0.5F))); }
HWY_INLINE V Finite(V v, float most) {
  return OrZero(v == v, Clamp(v, -most, most));
}  // NOLINT(misc-redundant-expression)

// `convert` gives one vector of `Tag`'s samples from a vector of floats.
template <class Tag, class Convert>
HWY_INLINE void Interleave(const Pixels& p, int channels, Tag tag, uint8_t* bytes, const Convert& convert) {
  auto* out = reinterpret_cast<hn::TFromD<Tag>*>(bytes);
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const auto r = convert(Load(p.r, i));
    const auto g = convert(Load(p.g, i));
    const auto b = convert(Load(p.b, i));
    if (channels == 3) {
      hn::StoreInterleaved3(r, g, b, tag, out + Size(i) * 3);
    } else {
      hn::StoreInterleaved4(r, g, b, convert(Load(p.alpha, i)), tag, out + Size(i) * 4);
    }
  }
}

void InterleaveBytes(const Pixels& p, int channels, uint8_t* out) {
  constexpr float kTopByte = TopCode(PixelType::kUint8);
  // Each pixel is first put together in its own 32-bit lane, which needs no shuffles.
  alignas(64) int32_t words[Run::kCapacity];
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    VInt word = Quantized(Load(p.r, i), kTopByte) | hn::ShiftLeft<8>(Quantized(Load(p.g, i), kTopByte)) |
                hn::ShiftLeft<16>(Quantized(Load(p.b, i), kTopByte));
    if (channels == 4) word = word | hn::ShiftLeft<24>(Quantized(Load(p.alpha, i), kTopByte));
    Store(word, words + i);
  }
  const auto* from = reinterpret_cast<const uint8_t*>(words);
  const size_t count = Size(p.count);
  if (channels == 4) {
    std::memcpy(out, from, count * 4);
    return;
  }
#if HWY_TARGET == HWY_SCALAR
  for (size_t i = 0; i < count; ++i) std::memcpy(out + i * 3, from + i * 4, 4);
#else
  const hn::Full128<uint8_t> d;
  alignas(16) static constexpr uint8_t kDropFourth[16] = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0};
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i += 4) {
    hn::StoreU(hn::TableLookupBytes(hn::Load(d, from + i * 4), hn::Load(d, kDropFourth)), d, out + i * 3);
  }
#endif
}

}  // namespace

void PackInterleaved(const Pixels& p, PixelType type, int channels, ByteOrder order, uint8_t* out) {
  switch (type) {
    case PixelType::kUint8:
      InterleaveBytes(p, channels, out);
      break;
    case PixelType::kUint10:
    case PixelType::kUint12:
      Interleave(
          p, channels, kWords, out, [top = Float(TopCode(type)), bits = BitsPerSample(type)](V v) HDRGRADE_KERNEL {
            const VInt code = Quantized(v, top);
            return hn::DemoteTo(kWords, hn::ShiftLeftSame(code, 16 - bits) | hn::ShiftRightSame(code, 2 * bits - 16));
          });
      break;
    case PixelType::kUint16:
      Interleave(p, channels, kWords, out, [order](V v) HDRGRADE_KERNEL {
        const auto word = hn::DemoteTo(kWords, Quantized(v, TopCode(PixelType::kUint16)));
        return order == ByteOrder::kNative ? word : hn::Or(hn::ShiftLeft<8>(word), hn::ShiftRight<8>(word));
      });
      break;
    case PixelType::kHalf:
      Interleave(p, channels, kWords, out, [](V v) HDRGRADE_KERNEL {
        uint16_t halves[kMostLanes];
        StoreHalf(Finite(v, kMaxHalf), halves);
        return hn::LoadU(kWords, halves);
      });
      break;
    case PixelType::kFloat:
      Interleave(p, channels, kFloats, out, [](V v) HDRGRADE_KERNEL { return Finite(v, kMaxValue); });
      break;
  }
}

void PackPlane(const Run& run, int count, PixelType type, uint8_t* out) {
  if (type == PixelType::kHalf) {
    alignas(64) uint16_t halves[Run::kCapacity];
    for (int i = 0; i < count; i += kLanes) StoreHalf(Finite(Load(run, i), kMaxHalf), halves + i);
    std::memcpy(out, halves, Size(count) * 2);
  } else {
    alignas(64) float floats[Run::kCapacity];
    for (int i = 0; i < count; i += kLanes) Store(Finite(Load(run, i), kMaxValue), floats + i);
    std::memcpy(out, floats, Size(count) * 4);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(PackInterleaved);
HWY_EXPORT(PackPlane);

size_t BytesPerSample(PixelType type) {
  if (type == PixelType::kUint8) return 1;
  return type == PixelType::kFloat ? 4 : 2;
}

void PackInterleaved(const Pixels& pixels, PixelType type, int channels, ByteOrder order, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(PackInterleaved)(pixels, type, channels, order, out);
}

void PackPlane(const Run& run, int count, PixelType type, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(PackPlane)(run, count, type, out);
}

}  // namespace hdrgrade
#endif
