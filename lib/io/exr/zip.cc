#include "io/exr/zip.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/exr/zip.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

Steps SkipSteps(Steps steps, size_t count) {
  size_t i = 0;
  uint64_t sum = steps.before - count * kBeforeFirstByte;
#if HWY_TARGET != HWY_SCALAR
  const hn::CappedTag<uint8_t, 64> d;
  auto sums = hn::Zero(d);
#pragma GCC unroll 4
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) sums = sums + hn::LoadU(d, steps.data + i);
  sum += hn::GetLane(hn::SumOfLanes(hn::Repartition<uint64_t, decltype(d)>(), hn::SumsOf8(sums)));
#endif
  for (; i < count; ++i) sum += steps.data[i];
  return {steps.data + count, static_cast<uint8_t>(sum)};
}

void UndoShuffleAndPredictor(Steps even, Steps odd, size_t pairs, uint8_t* out) {
  size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  // Sums within each block of 16 bytes, and then over the blocks. Only the total so far waits on the round before.
  constexpr size_t kBlockBytes = 16;
  constexpr uint16_t kLastPair = 0x0F0E;
  const hn::CappedTag<uint8_t, 2 * kBlockBytes> d;
  const hn::Repartition<uint16_t, decltype(d)> words;
  const hn::Half<decltype(d)> half;
  auto total = hn::BitCast(d, hn::Set(words, static_cast<uint16_t>(even.before | odd.before << 8)));
  for (; i + hn::Lanes(words) <= pairs; i += hn::Lanes(words)) {
    const auto both = hn::PromoteTo(words, hn::LoadU(half, even.data + i)) |
                      hn::ShiftLeft<8>(hn::PromoteTo(words, hn::LoadU(half, odd.data + i)));
    auto sums = hn::BitCast(d, both) ^ hn::Set(d, kBeforeFirstByte);
    sums = sums + hn::ShiftLeftBytes<2>(d, sums);
    sums = sums + hn::ShiftLeftBytes<4>(d, sums);
    sums = sums + hn::ShiftLeftBytes<8>(d, sums);
    auto added = hn::TableLookupBytes(sums, hn::BitCast(d, hn::Set(words, kLastPair)));
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    const auto other = hn::SwapAdjacentBlocks(added);
    sums = sums + hn::IfThenZeroElse(hn::FirstN(d, kBlockBytes), other);
    added = added + other;
#else
    static_assert(hn::MaxLanes(d) == kBlockBytes);
#endif
    hn::StoreU(sums + total, d, out + 2 * i);
    total = total + added;
  }
  const uint16_t last = hn::GetLane(hn::BitCast(words, total));
  even.before = static_cast<uint8_t>(last);
  odd.before = static_cast<uint8_t>(last >> 8);
#endif
  for (; i < pairs; ++i) {
    out[2 * i] = even.before = static_cast<uint8_t>(even.before + even.data[i] - kBeforeFirstByte);
    out[2 * i + 1] = odd.before = static_cast<uint8_t>(odd.before + odd.data[i] - kBeforeFirstByte);
  }
}

void ShuffleAndPredict(uint8_t* raw, size_t count, uint8_t* scratch) {
  const hn::ScalableTag<uint8_t> d;
  const size_t pairs = count / 2;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= pairs; i += hn::Lanes(d)) {
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
    hn::LoadInterleaved2(d, raw + 2 * i, even, odd);
    hn::StoreU(even, d, scratch + i);
    hn::StoreU(odd, d, scratch + pairs + i);
  }
  for (; i < pairs; ++i) {
    scratch[i] = raw[2 * i];
    scratch[pairs + i] = raw[2 * i + 1];
  }
  for (i = 1; i < count; i += hn::Lanes(d)) {
    hn::StoreU(hn::LoadU(d, scratch + i) - hn::LoadU(d, scratch + i - 1) + hn::Set(d, kBeforeFirstByte), d, raw + i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SkipSteps);
HWY_EXPORT(UndoShuffleAndPredictor);
HWY_EXPORT(ShuffleAndPredict);

Steps SkipSteps(Steps steps, size_t count) { return HWY_DYNAMIC_DISPATCH(SkipSteps)(steps, count); }

void UndoShuffleAndPredictor(Steps even, Steps odd, size_t pairs, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(UndoShuffleAndPredictor)(even, odd, pairs, out);
}

void ShuffleAndPredict(uint8_t* raw, size_t count, uint8_t* scratch) {
  HWY_DYNAMIC_DISPATCH(ShuffleAndPredict)(raw, count, scratch);
}

}  // namespace hdrgrade
#endif
