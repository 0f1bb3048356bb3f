#include "measure/id_cover.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/id_cover.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

HWY_INLINE V CoverageAt(const IdRank& rank, int i) {
  const V coverage = Load(rank.coverage, i);
  return Select(hn::Abs(coverage) < kMaxValue, coverage, Splat(-1));
}

void LargestCoverageGap(std::span<const IdRank> golden, std::span<const IdRank> fresh, Pixels& out) {
  for (int i = 0; i < out.count; i += kLanes) {
    const auto covered = [i](std::span<const IdRank> ranks, VInt id) HDRGRADE_KERNEL {
      V sum = Splat(0);
      for (const IdRank& rank : ranks)
        sum = sum + OrZero(hn::RebindMask(kFloats, BitsOf(Load(rank.id, i)) == id), CoverageAt(rank, i));
      return sum;
    };
    V largest = Splat(0);
    for (const auto ranks : {golden, fresh}) {
      for (const IdRank& rank : ranks) {
        const VInt id = BitsOf(Load(rank.id, i));
        largest = hn::Max(largest, hn::Abs(covered(golden, id) - covered(fresh, id)));
      }
    }
    StoreRgb(Grey(largest), out, i);
    Store(Splat(1), out.alpha, i);
  }
}

void PaintIds(std::span<const IdRank> ranks, Pixels& out) {
  constexpr int kChannelBits = 10;
  constexpr uint32_t kTopCode = (1U << kChannelBits) - 1;
  const hn::RebindToUnsigned<FloatTag> words;
  for (int i = 0; i < out.count; i += kLanes) {
    Rgb sum = Grey(Splat(0));
    for (const IdRank& rank : ranks) {
      // MurmurHash3's last step, which parts IDs that are counted from 1. It leaves 0, the background, black.
      auto bits = hn::BitCast(words, Load(rank.id, i));
      bits = (bits ^ hn::ShiftRight<16>(bits)) * hn::Set(words, 0x85EBCA6BU);
      bits = (bits ^ hn::ShiftRight<13>(bits)) * hn::Set(words, 0xC2B2AE35U);
      bits = bits ^ hn::ShiftRight<16>(bits);
      const auto code = [&](auto from)
                            HDRGRADE_KERNEL { return ToFloat(hn::BitCast(kInts, from & hn::Set(words, kTopCode))); };
      const Rgb color{code(bits), code(hn::ShiftRight<kChannelBits>(bits)),
                      code(hn::ShiftRight<2 * kChannelBits>(bits))};
      sum = sum + color * (CoverageAt(rank, i) * (1.F / kTopCode));
    }
    StoreRgb(sum, out, i);
    Store(Splat(1), out.alpha, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(LargestCoverageGap);
HWY_EXPORT(PaintIds);

void LargestCoverageGap(std::span<const IdRank> golden, std::span<const IdRank> fresh, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(LargestCoverageGap)(golden, fresh, out);
}

void PaintIds(std::span<const IdRank> ranks, Pixels& out) { HWY_DYNAMIC_DISPATCH(PaintIds)(ranks, out); }

}  // namespace hdrgrade
#endif
