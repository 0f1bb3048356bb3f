#include "ops/scene/denoise_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/denoise_rows.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void Interleave(const ChannelRows& in, int count, const Affine& map, float* out) {
  const Matrix matrix(map.matrix);
  const Rgb offset = Grey(Splat(Float(map.offset)));
  for (int i = 0; i < count; i += kLanes) {
    const Rgb c = matrix * Rgb{Load(in[0] + i), Load(in[1] + i), Load(in[2] + i)} + offset;
    hn::StoreInterleaved3(c.r, c.g, c.b, kFloats, out + 3 * Size(i));
  }
}

void RestoreFlatBlocks(const Grid& plane, int y, bool keeps_ones, const Affine& map, int channel, const Grid& scratch,
                       float* interleaved) {
  const int width = plane.width();
  const float* above = plane.Row(0, std::max(y - 1, 0));
  const float* row = plane.Row(0, y);
  const float* below = plane.Row(0, std::min(y + 1, plane.height() - 1));
  float* lows = scratch.Row(0, 0) + 1;
  float* highs = scratch.Row(1, 0) + 1;
  for (int i = 0; i < width; i += kLanes) {
    Store(hn::Min(hn::Min(Load(above + i), Load(row + i)), Load(below + i)), lows + i);
    Store(hn::Max(hn::Max(Load(above + i), Load(row + i)), Load(below + i)), highs + i);
  }
  for (float* ends : {lows, highs}) {
    ends[-1] = ends[0];
    std::fill_n(ends + width, kLanes, ends[width - 1]);
  }
  const auto scale = Float(map.matrix[Size(channel)][Size(channel)]);
  const auto offset = Float(map.offset);
  for (int i = 0; i < width; i += kLanes) {
    const V low = hn::Min(hn::Min(Load(lows + i - 1), Load(lows + i)), Load(lows + i + 1));
    const V high = hn::Max(hn::Max(Load(highs + i - 1), Load(highs + i)), Load(highs + i + 1));
    const Mask is_flat = hn::And(low == high, hn::Or(low == Splat(0), low == Splat(keeps_ones ? 1 : 0)));
    V values[3];
    hn::LoadInterleaved3(kFloats, interleaved + 3 * Size(i), values[0], values[1], values[2]);
    values[channel] = Select(is_flat, low * scale + offset, values[channel]);
    hn::StoreInterleaved3(values[0], values[1], values[2], kFloats, interleaved + 3 * Size(i));
  }
}

void MixDenoised(const float* interleaved, int count, const Remix& remix, const float* alpha,
                 const ChannelRows& noisy) {
  const Matrix matrix(remix.map.matrix);
  const Rgb offset = Grey(Splat(Float(remix.map.offset)));
  const float low = remix.low;
  const float high = remix.high;
  const float strength = remix.strength;
  for (int i = 0; i < count; i += kLanes) {
    Rgb clean = offset;
    hn::LoadInterleaved3(kFloats, interleaved + 3 * Size(i), clean.r, clean.g, clean.b);
    clean = matrix * clean + offset;
    const Rgb before{Load(noisy[0] + i), Load(noisy[1] + i), Load(noisy[2] + i)};
    Mask stays = Ramp(Float(i)) >= Float(count);
    if (alpha != nullptr)
      stays = hn::Or(stays, hn::Max(Load(alpha + i), hn::Max(Largest(before), hn::Neg(Smallest(before)))) == Splat(0));
    const auto mixed = [&](V old, V value) HDRGRADE_KERNEL {
      value = ClampNan(value, low, high);
      return Select(hn::Or(stays, value == old), old, old * (1 - strength) + value * strength);
    };
    Store(mixed(before.r, clean.r), noisy[0] + i);
    Store(mixed(before.g, clean.g), noisy[1] + i);
    Store(mixed(before.b, clean.b), noisy[2] + i);
  }
}

int CountPartial(const float* alpha, int count) {
  int partial = 0;
  for (int i = 0; i < count; i += kLanes)
    partial += Count(hn::And(hn::And(Load(alpha + i) > 0.F, Load(alpha + i) < 1.F), Ramp(Float(i)) < Float(count)));
  return partial;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(Interleave);
HWY_EXPORT(RestoreFlatBlocks);
HWY_EXPORT(MixDenoised);
HWY_EXPORT(CountPartial);

void Interleave(const ChannelRows& in, int count, const Affine& map, float* out) {
  HWY_DYNAMIC_DISPATCH(Interleave)(in, count, map, out);
}

void RestoreFlatBlocks(const Grid& plane, int y, bool keeps_ones, const Affine& map, int channel, const Grid& scratch,
                       float* interleaved) {
  HWY_DYNAMIC_DISPATCH(RestoreFlatBlocks)(plane, y, keeps_ones, map, channel, scratch, interleaved);
}

void MixDenoised(const float* interleaved, int count, const Remix& remix, const float* alpha,
                 const ChannelRows& noisy) {
  HWY_DYNAMIC_DISPATCH(MixDenoised)(interleaved, count, remix, alpha, noisy);
}

int CountPartial(const float* alpha, int count) { return HWY_DYNAMIC_DISPATCH(CountPartial)(alpha, count); }

}  // namespace hdrgrade
#endif
