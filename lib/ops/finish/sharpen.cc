#include "ops/finish/sharpen.h"

#include <algorithm>

#include "ops/finish/premultiply.h"
#include "ops/finish/route.h"
#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/sharpen.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/power-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {
namespace {

constexpr int kBellReach = 3;  // What lies further out has a 4,000th of the weight.
// exp(-d * d / 2) from the middle outwards, over the sum of all seven.
constexpr std::array kBell = {0.399050280F, 0.242036229F, 0.054005583F, 0.004433048F};
constexpr int kAlphaPlane = 3;

constexpr int kMargin =
    std::max(kBellReach, kLanes);  // A whole vector, so that the rows are read where they are aligned.

// One value for each column that a run reads. The run starts at `kMargin`.
struct alignas(64) SharpenLine {
  float values[kMargin + kRunPixels + kBellReach + 2 * kMostLanes];

  HWY_INLINE V At(int i, int offset) const { return Load(values + kMargin + i + offset); }
};

// `at(d)` is the value `d` pixels from the middle.
template <class At>
HWY_INLINE V UnderBell(const At& at) {
  return (at(0) * kBell[0] + (at(-1) + at(1)) * kBell[1]) + ((at(-2) + at(2)) * kBell[2] + (at(-3) + at(3)) * kBell[3]);
}

// The part of a SharpenLine that lies in the window, and the rows that it is made from.
class Columns {
 public:
  explicit Columns(const NearFilter::Rows& near)
      : near_(near),
        first_(std::max(near.x - kMargin, near.begin)),
        skip(first_ - (near.x - kMargin)),
        count(std::min(near.x + near.count + kBellReach, near.end) - first_) {}

  std::array<const float*, 2 * kBellReach + 1> RowsOf(int plane) const {
    std::array<const float*, 2 * kBellReach + 1> rows{};
    for (size_t k = 0; k < rows.size(); ++k) rows[k] = near_.rows[k]->Row(plane, 0) + first_;
    return rows;
  }

  void RepeatEdges(SharpenLine& line) const {
    std::fill_n(line.values, skip, line.values[skip]);
    std::fill_n(line.values + skip + count, kBellReach + kLanes, line.values[skip + count - 1]);
  }

 private:
  const NearFilter::Rows& near_;
  int first_;

 public:
  const int skip, count;
};

// Returns false if every pixel that the run reads is opaque.
bool BlurAlphaDown(const Columns& columns, SharpenLine& weights) {
  constexpr float kOpaque = 0.999999F;  // The sum of the bell, less its rounding.
  const auto alpha = columns.RowsOf(kAlphaPlane);
  bool has_holes = false;
  for (int i = 0; i < columns.count; i += kLanes) {
    const V sum = UnderBell([&](int d) HDRGRADE_KERNEL { return Load(alpha[Size(kBellReach + d)] + i); });
    has_holes = has_holes || Any(hn::And(sum < kOpaque, Ramp(Float(i)) < Float(columns.count)));
    Store(sum, weights.values + columns.skip + i);
  }
  columns.RepeatEdges(weights);
  return has_holes;
}

template <bool kWeighs>
void SharpenPlane(const NearFilter::Rows& near, const Columns& columns, int plane, float amount,
                  const SharpenLine& weights, float* out) {
  const auto values = columns.RowsOf(plane);
  const auto alpha = columns.RowsOf(kWeighs ? kAlphaPlane : plane);
  SharpenLine sums, lows, highs;
  for (int i = 0, count = columns.count, skip = columns.skip; i < count; i += kLanes) {
    const auto value = [&](int d) HDRGRADE_KERNEL { return Load(values[Size(kBellReach + d)] + i); };
    const auto weight = [&](int d) HDRGRADE_KERNEL { return Load(alpha[Size(kBellReach + d)] + i); };
    const auto covered = [&](int d, float otherwise) HDRGRADE_KERNEL {
      return kWeighs ? Select(weight(d) > 0.F, value(d), Splat(otherwise)) : value(d);
    };
    hwy::Prefetch(values.back() + i + kRunPixels);  // The next run's, of the one row that is not in cache yet.
    const V sum = UnderBell([&](int d) HDRGRADE_KERNEL { return kWeighs ? value(d) * weight(d) : value(d); });
    const V low = hn::Min(hn::Min(covered(-1, kMaxValue), covered(0, kMaxValue)), covered(1, kMaxValue));
    const V high = hn::Max(hn::Max(covered(-1, -kMaxValue), covered(0, -kMaxValue)), covered(1, -kMaxValue));
    Store(sum, sums.values + skip + i);
    Store(low, lows.values + skip + i);
    Store(high, highs.values + skip + i);
  }
  for (SharpenLine* line : {&sums, &lows, &highs}) columns.RepeatEdges(*line);

  const float* own = near.rows[kBellReach]->Row(plane, 0) + near.x;
  const float* own_alpha = near.rows[kBellReach]->Row(kWeighs ? kAlphaPlane : plane, 0) + near.x;
  for (int i = 0, count = near.count; i < count; i += kLanes) {
    const V g = Load(own + i);
    V blur = UnderBell([&](int d) HDRGRADE_KERNEL { return sums.At(i, d); });
    if (kWeighs) blur = blur / Max(UnderBell([&](int d) HDRGRADE_KERNEL { return weights.At(i, d); }), kLeastAlpha);
    const V low = hn::Min(hn::Min(lows.At(i, -1), lows.At(i, 0)), lows.At(i, 1));
    const V high = hn::Max(hn::Max(highs.At(i, -1), highs.At(i, 0)), highs.At(i, 1));
    const V sharp = hn::Min(hn::Max(g + (g - blur) * amount, low), high);
    Store(kWeighs ? Select(Load(own_alpha + i) > 0.F, sharp, g) : sharp, out + i);
  }
}

}  // namespace

NearFilter UnsharpMask(float amount, bool weighs, const Window& window, const Channels& channels) {
  return {kBellReach, window, channels, [=](const NearFilter::Rows& near, const ChannelRows& out) HWY_ATTR {
            const Columns columns(near);
            SharpenLine weights;
            const bool has_holes = weighs && BlurAlphaDown(columns, weights);
            for (int c = 0; c < 3; ++c)
              (has_holes ? SharpenPlane<true> : SharpenPlane<false>)(near, columns, c, amount, weights, out[Size(c)]);
          }};
}

// Limits each value to the range, and raises its magnitude to the power.
Stage SignedPowerStage(double exponent, int first_octave, float low, float high) {
  return PerChannel([power = OctavePower(exponent, 1, first_octave), low, high](V v) HDRGRADE_KERNEL {
    const V held = Clamp(v, low, high);
    return hn::CopySignToAbs(power(hn::Abs(held)), held);
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(UnsharpMask);
HWY_EXPORT(SignedPowerStage);

void Sharpen::Prepare(const Setup& setup, StageList& stages) const {
  constexpr double kGamma = 2.2;
  // OctavePower spans 64 octaves from these.
  constexpr int kFirstOctaveOfLight = -31;
  constexpr int kFirstOctaveOfGamma = -23;
  constexpr float kMostLight = 0x1p32F;
  constexpr float kMostGamma = 0x1p15F;

  // As in a resize, light that the samples cannot hold counts for nothing.
  const OutputSpec& output = setup.output;
  StageList decode;
  AddDecoding(output.color_space.transfer, decode);
  const float high = output.is_integer() ? Float(decode({1, 1, 1})[0]) : kMostLight;
  const float low = output.is_integer() ? 0 : -kMostLight;

  const bool is_premultiplied = output.alpha == AlphaStorage::kPremultiplied;
  if (is_premultiplied) stages.Add(UnpremultiplyStage());
  stages.Add(HWY_DYNAMIC_DISPATCH(SignedPowerStage)(1 / kGamma, kFirstOctaveOfLight, low, high));
  stages.Defer(HWY_DYNAMIC_DISPATCH(UnsharpMask)(Float(amount), output.alpha != AlphaStorage::kNone,
                                                 setup.route->sized_window, ChannelsInUse(setup)));
  stages.AddByChannel(HWY_DYNAMIC_DISPATCH(SignedPowerStage)(kGamma, kFirstOctaveOfGamma, -kMostGamma, kMostGamma));
  if (is_premultiplied) stages.Add(PremultiplyStage(true));
}

}  // namespace hdrgrade
#endif
