#include "io/ycbcr.h"

#include <cstring>

#include "image/grid.h"
#include "image/strips.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/ycbcr.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Leaves Y' and alpha from 0 to 1, and Cb and Cr from -1/2 to 1/2, in `row` from `column` on. With `blend`, the chroma
// is the mean of this and what is there.
void SplitLuma(const Pixels& p, const Vec3& luma_weights, bool blend, const Grid& row, int column) {
  const Triple weights(luma_weights);
  const float share = blend ? 0.5F : 1;
  const float per_blue = share / (2 * (1 - weights.b));
  const float per_red = share / (2 * (1 - weights.r));
  float* luma = row.Row(0, 0) + column;
  float* blue = row.Row(1, 0) + column;
  float* red = row.Row(2, 0) + column;
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const Rgb c = Clamp(LoadRgb(p, i), 0, 1);
    const V y = Dot(weights, c);
    Store(y, luma + i);
    Store((c.b - y) * per_blue + (blend ? Load(blue + i) * share : Splat(0)), blue + i);
    Store((c.r - y) * per_red + (blend ? Load(red + i) * share : Splat(0)), red + i);
  }
  if (row.channels() == 4) std::copy_n(p.alpha.data(), p.count, row.Row(3, 0) + column);
}

// out[k] = (in[2k - 1] + 2 in[2k] + in[2k + 1]) / 4.
void HalveChroma(const float* in, int count, float* out) {
  for (int k = 0; k < count; k += kLanes) {
    V before, even, after;
    hn::LoadInterleaved2(kFloats, in + 2 * k - 1, before, even);
    hn::LoadInterleaved2(kFloats, in + 2 * k, even, after);
    Store((before + after) * 0.25F + even * 0.5F, out + k);
  }
}

// Writes whole vectors.
void StoreCodes(const float* values, int count, float scale, float offset, int bits, uint8_t* out) {
  const hn::Rebind<uint8_t, IntTag> bytes;
  const hn::Rebind<uint16_t, IntTag> words;
  const float top = Float((1 << bits) - 1);
  for (int i = 0; i < count; i += kLanes) {
    const VInt codes = Truncated(ClampNan(Load(values + i) * scale + (offset + 0.5F), 0, top));
    if (bits == 8) {
      hn::StoreU(hn::DemoteTo(bytes, codes), bytes, out + i);
    } else {
      hn::StoreU(hn::DemoteTo(words, codes), words, reinterpret_cast<uint16_t*>(out) + i);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SplitLuma);
HWY_EXPORT(HalveChroma);
HWY_EXPORT(StoreCodes);

namespace {

constexpr int kBt709 = 1;
constexpr int kUnspecified = 2;
constexpr int kBt2020 = 9;

// H.273, table 4.
Vec3 LumaWeights(int matrix) { return matrix == kBt2020 ? kRec2020Luma : kRec709Luma; }

// A plane's code is value * scale + offset.
std::pair<float, float> ScaleAndOffset(const YcbcrLayout& layout, int plane) {
  const float step = Float(1 << (layout.bits - 8));
  const float top = 256 * step - 1;
  if (YcbcrLayout::IsChroma(plane)) return {layout.full_range ? top : 224 * step, 128 * step};
  return layout.full_range || plane != 0 ? std::pair(top, 0.F) : std::pair(219 * step, 16 * step);
}

class YcbcrEncoder final : public StripEncoder {
 public:
  explicit YcbcrEncoder(const YcbcrSink& sink)
      : sink_(sink),
        layout_(sink.layout),
        row_(layout_.width + 3 * kLead, 1, layout_.planes()),
        halved_(layout_.width, 1, 1),
        codes_(layout_.RowBytes(0)) {
    row_.Clear();
  }

  void Put(const Pixels& pixels, int column, int /*row*/) override {
    const Window region = sink_.spec.region.From(sink_.spec.display);
    const int y = pixels.y - region.y;
    const bool pairs_rows = layout_.chroma == YcbcrLayout::Chroma::k420;
    HWY_DYNAMIC_DISPATCH(SplitLuma)
    (pixels, LumaWeights(layout_.matrix), pairs_rows && y % 2 == 1, row_, kLead + column);
    if (column + pixels.count < region.width) return;
    const int end = y + 1 == region.height ? layout_.height : y + 1;
    for (int plane = 0; plane < layout_.planes(); ++plane) {
      if (!pairs_rows || !YcbcrLayout::IsChroma(plane)) {
        WriteRows(plane, y, end);
      } else if (end % 2 == 0) {
        WriteRows(plane, y / 2, end / 2);
      }
    }
  }

  void EndStrip(int /*strip*/, int /*rows*/) override {}

 private:
  static constexpr int kLead = Grid::kPadding;  // Floats before a row's first pixel.

  void WriteRows(int plane, int begin, int end) {
    float* values = row_.Row(plane, 0) + kLead;
    const int last = sink_.spec.region.width - 1;
    values[-1] = values[0];
    values[last + 1] = values[last];
    const int count = layout_.PlaneWidth(plane);
    if (count < layout_.width) {
      HWY_DYNAMIC_DISPATCH(HalveChroma)(values, count, halved_.Row(0, 0));
      values = halved_.Row(0, 0);
    }
    const auto [scale, offset] = ScaleAndOffset(layout_, plane);
    HWY_DYNAMIC_DISPATCH(StoreCodes)(values, count, scale, offset, layout_.bits, codes_.data());
    for (int y = begin; y < end; ++y) std::memcpy(sink_.Row(plane, y), codes_.data(), layout_.RowBytes(plane));
  }

  const YcbcrSink& sink_;
  const YcbcrLayout& layout_;
  Grid row_;
  Grid halved_;
  Buffer codes_;
};

}  // namespace

VideoTags VideoTags::Of(const ColorSpace& space) {
  const Cicp cicp = CicpOf(space).value_or(Cicp{kUnspecified, kUnspecified});
  return {cicp.primaries, cicp.transfer, cicp.primaries == kBt2020 ? kBt2020 : kBt709};
}

std::unique_ptr<StripEncoder> YcbcrSink::NewEncoder() { return std::make_unique<YcbcrEncoder>(*this); }

void YcbcrSink::FillWithBlack() {
  WriteStrips(*this, [&](StripWriter& writer) {
    Pixels black;
    black.alpha.values.fill(1);
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int /*x*/, int y, int count) {
        black.y = y - spec.display.y;
        black.count = count;
        writer.Put(0, black);
      });
    }
  });
}

}  // namespace hdrgrade
#endif
