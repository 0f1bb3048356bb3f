#include "io/exr/samples.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/exr/samples.cc"
#include <hwy/foreach_target.h>

#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// `store(i, to)` stores `lanes` samples from number `i`. The last few go by way of a copy.
template <class Sample, class StoreSamples>
HWY_INLINE void StoreExactly(int count, int lanes, uint8_t* out, const StoreSamples& store) {
  auto* samples = reinterpret_cast<Sample*>(out);
  int i = 0;
  for (; i + lanes <= count; i += lanes) store(i, samples + i);
  if (i >= count) return;
  Sample last[HWY_MAX_BYTES];
  store(i, last);
  std::memcpy(samples + i, last, Size(count - i) * sizeof(Sample));
}

// Plain loads are faster here than the processors' gathers, and a row of one word needs only one.
int LookUpWords(const WordTable& table, uint16_t* words, int count) {
  const hn::CappedTag<uint16_t, 2 * kMostLanes> d;
  const int lanes = Int(hn::Lanes(d));
  auto largest = hn::Set(d, words[0]);
  int i = 0;
  for (; i + lanes <= count && lanes >= kWordsInLookup; i += lanes) {
    const auto own = hn::LoadU(d, words + i);
    largest = hn::Max(largest, own);
    if (hn::AllTrue(d, own == hn::Set(d, words[i]))) {
      hn::StoreU(hn::Set(d, table[words[i]]), d, words + i);
      continue;
    }
    for (int k = i; k < i + lanes; k += kWordsInLookup) {
      const uint64_t four = FourWords(table, words + k, 1);
      std::memcpy(words + k, &four, sizeof four);
    }
  }
  uint16_t all[2 * kMostLanes];
  hn::StoreU(largest, d, all);
  uint16_t most = *std::max_element(all, all + lanes);
  for (; i < count; ++i) {
    most = std::max(most, words[i]);
    words[i] = table[words[i]];
  }
  return most;
}

void JoinWordPlanes(const uint16_t* low, const uint16_t* high, int count, uint8_t* out) {
  const hn::CappedTag<uint16_t, 2 * kMostLanes> d;
  StoreExactly<uint32_t>(count, Int(hn::Lanes(d)), out, [&](int i, uint32_t* to) HDRGRADE_KERNEL {
    hn::StoreInterleaved2(hn::LoadU(d, low + i), hn::LoadU(d, high + i), d, reinterpret_cast<uint16_t*>(to));
  });
}

void JoinBytePlanes(const uint8_t* first, size_t plane_size, size_t sample_bytes, int count, uint8_t* out) {
  const hn::CappedTag<uint8_t, kMostLanes * sizeof(float)> d;
  const auto plane = [&](size_t k, int i) HDRGRADE_KERNEL { return hn::LoadU(d, first + k * plane_size + i); };
  if (sample_bytes == 2) {
    StoreExactly<uint16_t>(count, Int(hn::Lanes(d)), out, [&](int i, uint16_t* to) HDRGRADE_KERNEL {
      hn::StoreInterleaved2(plane(0, i), plane(1, i), d, reinterpret_cast<uint8_t*>(to));
    });
  } else {
    StoreExactly<uint32_t>(count, Int(hn::Lanes(d)), out, [&](int i, uint32_t* to) HDRGRADE_KERNEL {
      hn::StoreInterleaved4(plane(0, i), plane(1, i), plane(2, i), plane(3, i), d, reinterpret_cast<uint8_t*>(to));
    });
  }
}

void HalvesToFloats(const uint16_t* halves, int count, uint8_t* out) {
  StoreExactly<float>(count, kLanes, out, [&](int i, float* to) HDRGRADE_KERNEL { Store(LoadHalf(halves + i), to); });
}

void IntegersToFloats(uint8_t* row, int count) {
  auto* samples = reinterpret_cast<int32_t*>(row);
  for (int i = 0; i < count; i += kLanes) {
    // Both halves are exact, so there is one rounding.
    const VInt bits = Load(samples + i);
    const V high = ToFloat(hn::ShiftRight<16>(bits) & SplatInt(0xFFFF));
    Store(BitsOf(high * 0x1p16F + ToFloat(bits & SplatInt(0xFFFF))), samples + i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(LookUpWords);
HWY_EXPORT(JoinWordPlanes);
HWY_EXPORT(JoinBytePlanes);
HWY_EXPORT(HalvesToFloats);
HWY_EXPORT(IntegersToFloats);

int LookUpWords(const WordTable& table, uint16_t* words, int count) {
  return HWY_DYNAMIC_DISPATCH(LookUpWords)(table, words, count);
}

void JoinWordPlanes(const uint16_t* low, const uint16_t* high, int count, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(JoinWordPlanes)(low, high, count, out);
}

void JoinBytePlanes(const uint8_t* first, size_t plane_size, size_t sample_bytes, int count, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(JoinBytePlanes)(first, plane_size, sample_bytes, count, out);
}

void HalvesToFloats(const uint16_t* halves, int count, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(HalvesToFloats)(halves, count, out);
}

void IntegersToFloats(uint8_t* row, int count) { HWY_DYNAMIC_DISPATCH(IntegersToFloats)(row, count); }

}  // namespace hdrgrade
#endif
