// Gathers floats that lie side by side. A load for each lane and some shuffles are faster than a gather instruction
// for each float.
#if defined(HDRGRADE_SIMD_GATHER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_SIMD_GATHER_INL_H_
#undef HDRGRADE_SIMD_GATHER_INL_H_
#else
#define HDRGRADE_SIMD_GATHER_INL_H_
#endif

#include <cstring>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
// Each block of four lanes, from `kCount` floats at each of one or two of the indices from `first` on, which are four
// apart for each block.
template <int kCount, class Tag, class Indices>
HWY_INLINE hn::Vec<Tag> LoadBlocks(Tag tag, const float* table, const Indices& indices, int first) {
  constexpr int kTagLanes = Int(hn::MaxLanes(Tag()));
  if constexpr (kTagLanes == kCount) {
    return hn::LoadU(tag, table + indices[first]);
  } else if constexpr (kCount == 2 && kTagLanes == 8) {
    // Loads that fill a vector, and blends, leave the shuffle units free.
    const hn::Repartition<double, Tag> pairs;
    const auto pair = [&](int i) HDRGRADE_KERNEL {
      double both = 0;
      std::memcpy(&both, table + indices[first + i], sizeof both);
      return hn::Set(pairs, both);
    };
    return hn::BitCast(tag, hn::ConcatUpperLower(pairs, hn::OddEven(pair(6), pair(4)), hn::OddEven(pair(2), pair(0))));
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, LoadBlocks<kCount>(half, table, indices, first + kTagLanes / 2),
                       LoadBlocks<kCount>(half, table, indices, first));
  }
}

// From a0 a1 b0 b1 and a2 a3 b2 b3 in each block, to a and b.
HWY_INLINE void Unzip(V first, V second, V* out) {
  const hn::Repartition<uint64_t, FloatTag> pairs;
  out[0] = hn::BitCast(kFloats, hn::InterleaveLower(pairs, hn::BitCast(pairs, first), hn::BitCast(pairs, second)));
  out[1] = hn::BitCast(kFloats, hn::InterleaveUpper(pairs, hn::BitCast(pairs, first), hn::BitCast(pairs, second)));
}
#endif

// out[k] is table[index + k], for 2 or 4 of them. `indices[lane]` gives a lane's index.
template <int kCount, class Indices>
HWY_INLINE void GatherAdjacent(const float* table, const Indices& indices, V (&out)[kCount]) {
#if HWY_TARGET == HWY_SCALAR
  for (int k = 0; k < kCount; ++k) out[k] = Splat((table + indices[0])[k]);
#else
  const V a = LoadBlocks<kCount>(kFloats, table, indices, 0);
  const V b = LoadBlocks<kCount>(kFloats, table, indices, 1);
  if constexpr (kCount == 2) {
    Unzip(hn::InterleaveLower(kFloats, a, b), hn::InterleaveUpper(kFloats, a, b), out);
  } else {
    const V c = LoadBlocks<kCount>(kFloats, table, indices, 2);
    const V d = LoadBlocks<kCount>(kFloats, table, indices, 3);
    Unzip(hn::InterleaveLower(kFloats, a, b), hn::InterleaveLower(kFloats, c, d), out);
    Unzip(hn::InterleaveUpper(kFloats, a, b), hn::InterleaveUpper(kFloats, c, d), out + 2);
  }
#endif
}

template <int kCount>
HWY_INLINE void GatherAdjacent(const float* table, VInt index, V (&out)[kCount]) {
  alignas(64) int32_t indices[kLanes];
  Store(index, indices);
  // Reading them back is faster than taking each out of the register, which the compiler would do.
  asm("" : "+m"(indices));
  GatherAdjacent(table, indices, out);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
