#include "measure/flip.h"

#include <cmath>
#include <numbers>

#include "base/parallel.h"
#include "measure/flip_filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/flip.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// With a gain of 0 there is no tone map.
void FlipOpponents(const Pixels& in, float gain, const Mat3& opponent_from_rgb, const ChannelRows& out) {
  const Matrix matrix(opponent_from_rgb);
  // Narkowicz's fit of ACES, after a gain of 0.6.
  const auto tone_map = [gain](V v) HDRGRADE_KERNEL {
    constexpr float kLongWhite = 1e4F;
    const V x = Clamp(v * gain, 0, kLongWhite);
    return x * Polynomial(x, 0.018F, 0.9036F) / Polynomial(x, 0.14F, 0.354F, 0.8748F);
  };
  for (int i = 0; i < in.count; i += kLanes) {
    const Rgb c = matrix * Clamp(gain > 0 ? Each(LoadRgb(in, i), tone_map) : LoadRgb(in, i), 0, 1);
    Store(c.r, out[0] + i);
    Store(c.g, out[1] + i);
    Store(c.b, out[2] + i);
  }
}

// `rows` has those from the radius above to the radius below.
void FlipFilterDown(std::span<const ChannelRows> rows, const FlipFilters& filters, int count, const Grid& out) {
  const int radius = filters.radius();
  const ChannelRows* centre = &rows[Size(radius)];
  for (int i = 0; i < count; i += kLanes) {
    V sums[kDownPlanes];
    for (V& sum : sums) sum = Splat(0);
    const auto add = [&](const FlipFilters::Taps& taps, const Rgb& both, V slope) HDRGRADE_KERNEL {
      sums[kDownLuminance] = hn::MulAdd(both.r, Splat(taps.luminance), sums[kDownLuminance]);
      sums[kDownRedGreen] = hn::MulAdd(both.g, Splat(taps.red_green), sums[kDownRedGreen]);
      sums[kDownWide] = hn::MulAdd(both.b, Splat(taps.blue_wide), sums[kDownWide]);
      sums[kDownNarrow] = hn::MulAdd(both.b, Splat(taps.blue_narrow), sums[kDownNarrow]);
      sums[kDownGaussian] = hn::MulAdd(both.r, Splat(taps.gaussian), sums[kDownGaussian]);
      sums[kDownEdge] = hn::MulAdd(slope, Splat(taps.edge), sums[kDownEdge]);
      sums[kDownPoint] = hn::MulAdd(both.r, Splat(taps.point), sums[kDownPoint]);
    };
    const auto at = [&](int k) HDRGRADE_KERNEL {
      return Rgb{Load(centre[k][0] + i), Load(centre[k][1] + i), Load(centre[k][2] + i)};
    };
    add(filters.taps[0], at(0), Splat(0));
    for (int k = 1; k <= radius; ++k) {
      const Rgb above = at(-k);
      const Rgb below = at(k);
      add(filters.taps[Size(k)], above + below, below.r - above.r);
    }
    for (int plane = 0; plane < kDownPlanes; ++plane) Store(sums[plane], out.Row(plane, 0) + i);
  }
}

// `down` starts the radius before the `count` pixels. The colours are left as opponents.
void FlipFilterAcross(const Grid& down, const FlipFilters& filters, int count, FlipSeen& seen) {
  using Taps = FlipFilters::Taps;
  const int radius = filters.radius();
  const float* planes[kDownPlanes];
  for (int plane = 0; plane < kDownPlanes; ++plane) planes[plane] = down.Row(plane, 0) + radius;
  for (int i = 0; i < count; i += kLanes) {
    const auto at = [&](FlipDown plane, int k) HDRGRADE_KERNEL { return Load(planes[plane] + i + k); };
    const auto add = [&](V& sum, FlipDown plane, int k, float tap)
                         HDRGRADE_KERNEL { sum = hn::MulAdd(at(plane, -k) + at(plane, k), Splat(tap), sum); };
    const Taps& middle = filters.taps[0];
    V luminance = at(kDownLuminance, 0) * middle.luminance;
    V red_green = at(kDownRedGreen, 0) * middle.red_green;
    for (int k = 1; k <= filters.narrow_radius; ++k) {
      add(luminance, kDownLuminance, k, filters.taps[Size(k)].luminance);
      add(red_green, kDownRedGreen, k, filters.taps[Size(k)].red_green);
    }
    V wide = at(kDownWide, 0) * middle.blue_wide;
    V narrow = at(kDownNarrow, 0) * middle.blue_narrow;
    V edge_x = Splat(0);
    V edge_y = at(kDownEdge, 0) * middle.gaussian;
    V point_x = at(kDownGaussian, 0) * middle.point;
    V point_y = at(kDownPoint, 0) * middle.gaussian;
    for (int k = 1; k <= radius; ++k) {
      const Taps& taps = filters.taps[Size(k)];
      add(wide, kDownWide, k, taps.blue_wide);
      add(narrow, kDownNarrow, k, taps.blue_narrow);
      edge_x = hn::MulAdd(at(kDownGaussian, k) - at(kDownGaussian, -k), Splat(taps.edge), edge_x);
      add(point_x, kDownGaussian, k, taps.point);
      add(edge_y, kDownEdge, k, taps.gaussian);
      add(point_y, kDownPoint, k, taps.gaussian);
    }
    StoreRgb({luminance, red_green, Mix(narrow, wide, filters.wide_share)}, seen.color, i);
    Store(hn::Sqrt(edge_x * edge_x + edge_y * edge_y), seen.edge, i);
    Store(hn::Sqrt(point_x * point_x + point_y * point_y), seen.point, i);
  }
}

void FlipLab(const FlipMatrices& matrices, int count, Pixels& color) {
  const Matrix to_rgb(matrices.rgb_from_opponent);
  const Matrix to_xyz(matrices.xyz_from_rgb);
  const auto lightness = [](V t) HDRGRADE_KERNEL {
    constexpr float kKnee = 6.F / 29;  // CIE 15:2004, 8.2.1.
    const V root = Exp2(Log2(Max(t, kTiny)) * (1.F / 3));
    return Select(t > kKnee * kKnee * kKnee, root, t * (1 / (3 * kKnee * kKnee)) + 4.F / 29);
  };
  for (int i = 0; i < count; i += kLanes) {
    const Rgb f = Each(to_xyz * Clamp(to_rgb * LoadRgb(color, i), 0, 1), lightness);
    const V l = f.g * 116.F - 16.F;
    const V hunt = l * 0.01F;
    StoreRgb({l, (f.r - f.g) * 500.F * hunt, (f.g - f.b) * 200.F * hunt}, color, i);
  }
}

// Raises `errors` to those of this row.
void FlipErrors(const FlipSeen& golden, const FlipSeen& fresh, int count, float* errors) {
  constexpr float kColorPower = 0.7F;
  constexpr float kMostDistance = 41.2761F;  // Between green and blue.
  constexpr float kKnee = 0.4F * kMostDistance;
  constexpr float kErrorAtKnee = 0.95F;
  for (int i = 0; i < count; i += kLanes) {
    const Rgb gap = LoadRgb(golden.color, i) - LoadRgb(fresh.color, i);
    const V distance = Pow(hn::Abs(gap.r) + hn::Sqrt(gap.g * gap.g + gap.b * gap.b), kColorPower);
    const V color = Select(distance < kKnee, distance * (kErrorAtKnee / kKnee),
                           (distance - kKnee) * ((1 - kErrorAtKnee) / (kMostDistance - kKnee)) + kErrorAtKnee);
    const V feature = hn::Max(hn::Abs(Load(golden.edge, i) - Load(fresh.edge, i)),
                              hn::Abs(Load(golden.point, i) - Load(fresh.point, i)));
    const V power = 1.F - hn::Sqrt(feature * Float(1 / std::numbers::sqrt2));
    const Mask counts = hn::And(color > 0.F, Ramp(Float(i)) < Float(count));
    Store(hn::Max(Load(errors + i), OrZero(counts, Exp2(Log2(Max(color, kTiny)) * power))), errors + i);
  }
}

// The sum and the largest. The errors past `count` are 0.
std::pair<float, float> FlipTotals(const float* errors, int count) {
  V sum = Splat(0);
  V largest = Splat(0);
  for (int i = 0; i < count; i += kLanes) {
    sum = sum + Load(errors + i);
    largest = hn::Max(largest, Load(errors + i));
  }
  return {hn::GetLane(hn::SumOfLanes(kFloats, sum)), hn::GetLane(hn::MaxOfLanes(kFloats, largest))};
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FlipOpponents);
HWY_EXPORT(FlipFilterDown);
HWY_EXPORT(FlipFilterAcross);
HWY_EXPORT(FlipLab);
HWY_EXPORT(FlipErrors);
HWY_EXPORT(FlipTotals);

namespace {

// With the usual filters, a tile's row and its border make one run, and its rows stay in the second-level cache.
constexpr int kFlipTileColumns = 320;
constexpr int kFlipTileRows = 136;

// One picture's way down a tile. It keeps the rows that the filters reach.
class FlipViewer {
 public:
  FlipViewer(const RunSource& source, const Window& picture, const FlipFilters& filters, const FlipMatrices& matrices)
      : source_(source),
        picture_(picture),
        filters_(filters),
        matrices_(matrices),
        kept_(std::min(kFlipTileColumns, picture.width) + 2 * filters.radius(), 2 * filters.radius() + 1),
        down_(kept_.width(), 1, kDownPlanes),
        rows_(Size(kept_.height())) {
    kept_.Clear();
    down_.Clear();
  }

  void Start(const Window& tile, float gain) {
    tile_ = tile;
    gain_ = gain;
    next_row_ = std::max(tile.y - filters_.radius(), 0);
  }

  // Rows must come in order.
  const FlipSeen& See(int y) {
    const int radius = filters_.radius();
    for (; next_row_ <= std::min(y + radius, picture_.height - 1); ++next_row_) Keep(next_row_);
    for (int k = -radius; k <= radius; ++k)
      rows_[Size(k + radius)] = kept_.Rows(std::clamp(y + k, 0, picture_.height - 1) % kept_.height());
    HWY_DYNAMIC_DISPATCH(FlipFilterDown)(rows_, filters_, tile_.width + 2 * radius, down_);
    HWY_DYNAMIC_DISPATCH(FlipFilterAcross)(down_, filters_, tile_.width, seen_);
    HWY_DYNAMIC_DISPATCH(FlipLab)(matrices_, tile_.width, seen_.color);
    return seen_;
  }

 private:
  void Keep(int y) {
    const int left = tile_.x - filters_.radius();
    const int right = tile_.right() + filters_.radius();
    const int begin = std::max(left, 0);
    const int end = std::min(right, picture_.width);
    const int slot = y % kept_.height();
    ForEachRun(begin, end, [&](int x, int count) {
      source_(x, y, count, pixels_);
      HWY_DYNAMIC_DISPATCH(FlipOpponents)(pixels_, gain_, matrices_.opponent_from_rgb, kept_.Rows(slot, x - left));
    });
    for (float* row : kept_.Rows(slot)) {
      std::fill(row, row + (begin - left), row[begin - left]);
      std::fill(row + (end - left), row + (right - left), row[end - left - 1]);
    }
  }

  Pixels pixels_;
  FlipSeen seen_;
  const RunSource& source_;
  Window picture_;
  const FlipFilters& filters_;
  const FlipMatrices& matrices_;
  Grid kept_;
  Grid down_;
  std::vector<ChannelRows> rows_;
  Window tile_;
  float gain_ = 0;
  int next_row_ = 0;
};

std::vector<float> FlipGains(const std::optional<FlipExposures>& exposures) {
  if (!exposures) return {0};
  const double range = exposures->stop - exposures->start;
  std::vector<float> gains(Size(std::max(2.0, std::ceil(range))));
  for (size_t i = 0; i < gains.size(); ++i)
    gains[i] = Float(std::exp2(exposures->start + range * Double(i) / Double(gains.size() - 1)));
  return gains;
}

// Its mean is its share of the picture's.
FlipResult FlipOfTile(const Grid& errors, const Window& tile, const Window& picture) {
  FlipResult result;
  for (int row = 0; row < tile.height; ++row) {
    const float* own = errors.Row(0, row);
    const auto [sum, largest] = HWY_DYNAMIC_DISPATCH(FlipTotals)(own, tile.width);
    result.mean += Double(sum) / Double(picture.area());
    if (largest <= result.largest) continue;
    result.largest = largest;
    result.worst = {tile.x + Int(std::find(own, own + tile.width, largest) - own), tile.y + row, 1, 1};
  }
  return result;
}

}  // namespace

FlipResult MeasureFlip(const PicturePair& pair, const FlipOptions& options) {
  const FlipFilters filters(options.pixels_per_degree);
  const FlipMatrices matrices;
  const std::vector<float> gains = FlipGains(options.exposures);
  const Window picture = pair.window();
  FlipResult total;
  if (options.keeps_errors) total.errors = Grid(pair.width, pair.height, 1);

  const int columns = DivideUp(pair.width, kFlipTileColumns);
  std::vector<FlipResult> tiles(Size(columns) * Size(DivideUp(pair.height, kFlipTileRows)));
  RunWorkers(Int(tiles.size()), [&](Tasks& tasks) {
    FlipViewer golden(pair.golden, picture, filters, matrices);
    FlipViewer fresh(pair.fresh, picture, filters, matrices);
    Grid errors(std::min(kFlipTileColumns, pair.width), std::min(kFlipTileRows, pair.height), 1);
    while (const auto task = tasks.Next()) {
      const Window tile = Intersection(picture, {*task % columns * kFlipTileColumns, *task / columns * kFlipTileRows,
                                                 kFlipTileColumns, kFlipTileRows});
      errors.Clear();
      for (const float gain : gains) {
        golden.Start(tile, gain);
        fresh.Start(tile, gain);
        for (int y = tile.y; y < tile.bottom(); ++y)
          HWY_DYNAMIC_DISPATCH(FlipErrors)(golden.See(y), fresh.See(y), tile.width, errors.Row(0, y - tile.y));
      }
      tiles[Size(*task)] = FlipOfTile(errors, tile, picture);
      for (int y = tile.y; y < tile.bottom() && options.keeps_errors; ++y)
        std::copy_n(errors.Row(0, y - tile.y), tile.width, total.errors.Row(0, y) + tile.x);
    }
  });
  for (const FlipResult& tile : tiles) {
    total.mean += tile.mean;
    if (tile.largest <= total.largest) continue;
    total.largest = tile.largest;
    total.worst = tile.worst;
  }
  return total;
}

}  // namespace hdrgrade
#endif
