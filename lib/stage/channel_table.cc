#include "stage/channel_table.h"

#include <bit>
#include <cstring>

#include "image/grid.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stage/channel_table.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/gather-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// A float's upper half, which is its exponent and seven bits of its mantissa, picks its line.
constexpr int kBitsWithinLine = 16;
// Less than the first counts as black. The second is over kMaxValue.
constexpr float kLeast = 0x1p-32F;
constexpr float kMost = 0x1p40F;
constexpr int kFirstLine = std::bit_cast<int32_t>(kLeast) >> kBitsWithinLine;
constexpr int kLines = (std::bit_cast<int32_t>(kMost) >> kBitsWithinLine) - kFirstLine + 1;

// Of some floats. Reading them from memory saves taking each out of a register.
struct LinesOf {
  const float* values;
  HWY_INLINE ptrdiff_t operator[](int i) const {
    uint16_t half = 0;
    std::memcpy(&half, reinterpret_cast<const char*>(values + i) + sizeof half, sizeof half);
    return ptrdiff_t{half} - kFirstLine;
  }
};

HWY_INLINE V StartOf(int line) {
  return FromBits(hn::ShiftLeft<kBitsWithinLine>(Truncated(Ramp(Float(kFirstLine + line)))));
}

// The table has each channel's results where the lines start.
void LookUp(const Grid& table, Pixels& p) {
  const int count = p.count;
  // As integers, so that no bit pattern can lead outside the table.
  const auto held = [](V v) HDRGRADE_KERNEL {
    return FromBits(hn::Min(hn::Max(BitsOf(v), BitsOf(Splat(kLeast))), BitsOf(Splat(kMost))));
  };
  for (int i = 0; i < count; i += kLanes) StoreRgb(Each(LoadRgb(p, i), held), p, i);
  for (int c = 0; c < 3; ++c) {
    float* values = p.channel(c).data();
    const float* results = table.Row(c, 0);
    for (int i = 0; i < count; i += kLanes) {
      V ends[2];
      GatherAdjacent(results, LinesOf{values + i}, ends);
      const VInt within = BitsOf(Load(values + i)) & SplatInt((1 << kBitsWithinLine) - 1);
      Store(Mix(ends[0], ends[1], ToFloat(within) * (1.F / (1 << kBitsWithinLine))), values + i);
    }
  }
}

// `value(i)` gives the greys at `i`.
template <class Value>
HWY_INLINE void FillGreys(int count, const Value& value, Pixels& p) {
  p.count = count;
  for (int i = 0; i < count; i += kLanes) StoreRgb(Grey(value(i)), p, i);
}

Grid Sampled(const StageList& stages) {
  Grid table(kLines + 1, 1);
  Pixels p;
  ForEachRun(0, table.width(), [&](int first, int count) HWY_ATTR {
    FillGreys(
        count, [first](int i) HDRGRADE_KERNEL { return Min(StartOf(first + i), kMost); }, p);
    if (first == 0) p.set_color(0, {});
    stages(p);
    for (int c = 0; c < 3; ++c) std::copy_n(p.channel(c).data(), count, table.Row(c, 0) + first);
  });
  return table;
}

// The results may be light that is yet to be encoded, and encoding stretches the shadows as a square root does.
bool Agrees(const Grid& table, const StageList& stages, Pixels& p) {
  constexpr float kMostError = 0x1p-16F;
  constexpr float kErrorAtBlack = 0x1p-22F;
  Pixels exact = p;
  stages(exact);
  LookUp(table, p);
  for (int c = 0; c < 3; ++c) {
    for (int i = 0; i < p.count; i += kLanes) {
      const V size = hn::Abs(Load(exact.channel(c), i));
      const V error = hn::Abs(Load(p.channel(c), i) - Load(exact.channel(c), i));
      if (!All(error < hn::Max(size, hn::Sqrt(size)) * kMostError + kErrorAtBlack)) return false;
    }
  }
  return true;
}

// Where a line strays most: in its middle. And in each octave that the table leaves out, negatives too.
bool Follows(const Grid& table, const StageList& stages) {
  Pixels p;
  for (const float sign : {1.F, -1.F}) {
    constexpr int kOctaves = 96;
    FillGreys(
        kOctaves, [sign](int i) HDRGRADE_KERNEL { return Exp2(0.F - Ramp(Float(i))) * (sign * kMaxValue); }, p);
    if (!Agrees(table, stages, p)) return false;
  }
  for (int first = 0; first < kLines; first += kRunPixels) {
    const auto middle = [first](int i) HDRGRADE_KERNEL {
      return Min(Mix(StartOf(first + i), StartOf(first + i + 1), 0.5F), kMaxValue);
    };
    FillGreys(std::min(kRunPixels, RoundUp(kLines - first, kMostLanes)), middle, p);
    if (!Agrees(table, stages, p)) return false;
  }
  return true;
}

}  // namespace

std::optional<Stage> ChannelTableOf(const StageList& stages) {
  const auto table = std::make_shared<const Grid>(Sampled(stages));
  if (!Follows(*table, stages)) return std::nullopt;
  return [table](Pixels& p) HWY_ATTR { LookUp(*table, p); };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ChannelTableOf);

std::optional<Stage> ChannelTableOf(const StageList& stages) { return HWY_DYNAMIC_DISPATCH(ChannelTableOf)(stages); }

}  // namespace hdrgrade
#endif
