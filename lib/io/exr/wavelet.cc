#include "io/exr/wavelet.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/exr/wavelet.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

using WaveletTag = hn::CappedTag<uint16_t, WordPlane::kPadding / 2>;

// From a pair's mean and difference to the pair.
template <bool kIsNarrow, class Tag, class Words>
HWY_INLINE void UndoStep(Tag d, Words& mean_to_first, Words& difference_to_second) {
  const Words difference = difference_to_second;
  if constexpr (kIsNarrow) {
    const Words half = hn::BitCast(d, hn::ShiftRight<1>(hn::BitCast(hn::RebindToSigned<Tag>(), difference)));
    difference_to_second = mean_to_first - half;
    mean_to_first = difference_to_second + difference;
  } else {
    constexpr uint16_t kHalfRange = 0x8000;
    difference_to_second = mean_to_first - hn::ShiftRight<1>(difference);
    mean_to_first = (difference_to_second + difference) ^ hn::Set(d, kHalfRange);
  }
}

// Each 2 x 2 of a level holds its mean at the top left, and the means make the next level. An odd last row or column
// has only the step along it, and is in no further level.
template <bool kIsNarrow>
void UndoLevels(const WordPlane& plane, uint16_t* scratch) {
  const WaveletTag d;
  const hn::CappedTag<uint16_t, 1> one;
  const int lanes = Int(hn::Lanes(d));
  const WordPlane means{scratch, plane.width / 2, plane.height / 2};
  if (means.width == 0 || means.height == 0) return;
  hn::Vec<WaveletTag> top_left, top_right, bottom_left, bottom_right;
  for (int y = 0; y < means.height; ++y) {
    for (int x = 0; x < means.width; x += lanes) {
      hn::LoadInterleaved2(d, plane.Row(2 * y) + 2 * x, top_left, top_right);
      hn::StoreU(top_left, d, means.Row(y) + x);
    }
  }
  UndoLevels<kIsNarrow>(means, scratch + means.size());

  for (int y = 0; y < means.height; ++y) {
    uint16_t* top = plane.Row(2 * y);
    uint16_t* bottom = plane.Row(2 * y + 1);
    const uint16_t* mean = means.Row(y);
    auto odd_top = hn::Set(one, top[2 * means.width]);
    auto odd_bottom = hn::Set(one, bottom[2 * means.width]);
    for (int x = 0, count = means.width; x < count; x += lanes) {
      hn::LoadInterleaved2(d, top + 2 * x, top_left, top_right);
      hn::LoadInterleaved2(d, bottom + 2 * x, bottom_left, bottom_right);
      top_left = hn::LoadU(d, mean + x);
      UndoStep<kIsNarrow>(d, top_left, bottom_left);
      UndoStep<kIsNarrow>(d, top_right, bottom_right);
      UndoStep<kIsNarrow>(d, top_left, top_right);
      UndoStep<kIsNarrow>(d, bottom_left, bottom_right);
      hn::StoreInterleaved2(top_left, top_right, d, top + 2 * x);
      hn::StoreInterleaved2(bottom_left, bottom_right, d, bottom + 2 * x);
    }
    UndoStep<kIsNarrow>(one, odd_top, odd_bottom);
    top[2 * means.width] = hn::GetLane(odd_top);
    bottom[2 * means.width] = hn::GetLane(odd_bottom);
  }
  if (plane.height % 2 == 0) return;
  uint16_t* row = plane.Row(plane.height - 1);
  const uint16_t corner = row[2 * means.width];
  for (int x = 0; x < means.width; x += lanes) {
    hn::LoadInterleaved2(d, row + 2 * x, top_left, top_right);
    UndoStep<kIsNarrow>(d, top_left, top_right);
    hn::StoreInterleaved2(top_left, top_right, d, row + 2 * x);
  }
  row[2 * means.width] = corner;
}

void UndoWavelet(const WordPlane& plane, bool is_narrow, uint16_t* scratch) {
  if (is_narrow) {
    UndoLevels<true>(plane, scratch);
  } else {
    UndoLevels<false>(plane, scratch);
  }
}

void SplitWordPairs(const uint16_t* pairs, int count, uint16_t* first, uint16_t* second) {
  const WaveletTag d;
  hn::Vec<WaveletTag> even, odd;
  for (int x = 0; x < count; x += Int(hn::Lanes(d))) {
    hn::LoadInterleaved2(d, pairs + 2 * x, even, odd);
    hn::StoreU(even, d, first + x);
    hn::StoreU(odd, d, second + x);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(UndoWavelet);
HWY_EXPORT(SplitWordPairs);

void UndoWavelet(const WordPlane& plane, bool is_narrow, uint16_t* scratch) {
  HWY_DYNAMIC_DISPATCH(UndoWavelet)(plane, is_narrow, scratch);
}

void SplitWordPairs(const uint16_t* pairs, int count, uint16_t* first, uint16_t* second) {
  HWY_DYNAMIC_DISPATCH(SplitWordPairs)(pairs, count, first, second);
}

}  // namespace hdrgrade
#endif
