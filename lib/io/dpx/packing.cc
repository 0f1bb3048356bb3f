#include "io/dpx/packing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/dpx/packing.cc"
#include <hwy/foreach_target.h>

#include "simd/bytes-inl.h"
#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

constexpr hn::RebindToUnsigned<FloatTag> kDwords;
constexpr size_t kStep = kLanes;
using Dwords = hn::Vec<decltype(kDwords)>;

HWY_INLINE Dwords LoadDwords(const uint8_t* from, ByteOrder order) {
  const Dwords v = hn::LoadU(kDwords, reinterpret_cast<const uint32_t*>(from));
  return order == ByteOrder::kBigEndian ? ByteSwapped(kDwords, v) : v;
}

// The code of `kBits` that lies `shift` bits up, as 16 bits.
template <int kBits>
HWY_INLINE Dwords Widened(Dwords word, int shift) {
  const Dwords code = hn::ShiftRightSame(word, shift) & hn::Set(kDwords, (1U << kBits) - 1);
  return hn::ShiftLeft<16 - kBits>(code) | hn::ShiftRight<2 * kBits - 16>(code);
}

// The first sample is in the word's top bits.
void UnpackTens(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint16_t* out) {
  const int spare = layout.packing == dpx::kFilledLow ? 2 : 0;
  const int first = layout.first_is_lowest ? 0 : 20;
  for (size_t i = 0; 3 * i < samples; i += kStep) {
    const Dwords word = LoadDwords(stored + 4 * i, layout.order);
    const auto sample = [&](int shift) HWY_ATTR {
      return hn::DemoteTo(kWords, hn::BitCast(kInts, Widened<10>(word, shift + spare)));
    };
    hn::StoreInterleaved3(sample(first), sample(10), sample(20 - first), kWords, out + 3 * i);
  }
}

void UnpackFilledTwelves(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint16_t* out) {
  const hn::ScalableTag<uint16_t> d;
  for (size_t i = 0; i < samples; i += hn::Lanes(d)) {
    auto word = hn::LoadU(d, reinterpret_cast<const uint16_t*>(stored) + i);
    if (layout.order == ByteOrder::kBigEndian) word = ByteSwapped(d, word);
    const auto top = layout.packing == dpx::kFilledLow ? word & hn::Set(d, 0xFFF0) : hn::ShiftLeft<4>(word);
    hn::StoreU(top | hn::ShiftRight<12>(top), d, out + i);
  }
}

// The first sample is in the word's bottom bits, so in little-endian words each three bytes hold a pair.
void UnpackPackedTwelves(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint8_t* scratch,
                         uint16_t* out) {
  for (size_t i = 0, bytes = layout.RowBytes(samples); i < bytes; i += 4 * kStep)
    hn::StoreU(LoadDwords(stored + i, layout.order), kDwords, reinterpret_cast<uint32_t*>(scratch + i));
  const hn::Rebind<uint8_t, FloatTag> d;
  for (size_t i = 0; 2 * i < samples; i += kStep) {
    auto low = hn::Zero(d), middle = low, high = low;
    hn::LoadInterleaved3(d, scratch + 3 * i, low, middle, high);
    const Dwords pair = hn::PromoteTo(kDwords, low) | hn::ShiftLeft<8>(hn::PromoteTo(kDwords, middle)) |
                        hn::ShiftLeft<16>(hn::PromoteTo(kDwords, high));
    hn::StoreU(Widened<12>(pair, 0) | hn::ShiftLeft<16>(Widened<12>(pair, 12)), kDwords,
               reinterpret_cast<uint32_t*>(out) + i);
  }
}

}  // namespace

void UnpackDpxRow(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint8_t* scratch, uint16_t* out) {
  if (layout.bits == 10) {
    UnpackTens(stored, layout, samples, out);
  } else if (layout.packing == dpx::kPacked) {
    UnpackPackedTwelves(stored, layout, samples, scratch, out);
  } else {
    UnpackFilledTwelves(stored, layout, samples, out);
  }
}

void PackDpxRow(uint16_t* in, int bits, size_t samples, uint8_t* out) {
  // A row's last word has room for fewer samples than this, and its spare bits must be 0.
  constexpr size_t kSpareSamples = 4;
  std::fill_n(in + samples, kSpareSamples, 0);
  if (bits == 10) {
    for (size_t i = 0; 3 * i < samples; i += kStep) {
      auto first = hn::Zero(kWords), second = first, third = first;
      hn::LoadInterleaved3(kWords, in + 3 * i, first, second, third);
      const auto code = [](auto word) HWY_ATTR { return hn::ShiftRight<6>(hn::PromoteTo(kDwords, word)); };
      hn::StoreU(hn::ShiftLeft<22>(code(first)) | hn::ShiftLeft<12>(code(second)) | hn::ShiftLeft<2>(code(third)),
                 kDwords, reinterpret_cast<uint32_t*>(out) + i);
    }
    return;
  }
  const hn::Rebind<uint8_t, FloatTag> d;
  for (size_t i = 0; 2 * i < samples + kSpareSamples; i += kStep) {
    const Dwords words = hn::LoadU(kDwords, reinterpret_cast<const uint32_t*>(in) + i);
    const Dwords pair = hn::ShiftRight<20>(hn::ShiftLeft<16>(words)) | hn::ShiftLeft<12>(hn::ShiftRight<20>(words));
    const auto byte = [&](int shift)
                          HWY_ATTR { return hn::U8FromU32(hn::ShiftRightSame(pair, shift) & hn::Set(kDwords, 0xFF)); };
    hn::StoreInterleaved3(byte(0), byte(8), byte(16), d, out + 3 * i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(UnpackDpxRow);
HWY_EXPORT(PackDpxRow);

void UnpackDpxRow(const uint8_t* stored, const DpxPacking& layout, size_t samples, uint8_t* scratch, uint16_t* out) {
  HWY_DYNAMIC_DISPATCH(UnpackDpxRow)(stored, layout, samples, scratch, out);
}

void PackDpxRow(uint16_t* in, int bits, size_t samples, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(PackDpxRow)(in, bits, samples, out);
}

}  // namespace hdrgrade
#endif
