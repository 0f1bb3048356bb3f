#include "measure/heat_map.h"

#include <deque>

#include "base/parallel.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/heat_map.cc"
#include <hwy/foreach_target.h>

#include "measure/gap-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// The colours are numbered: 0 is blue, 1 red, 2 yellow and 3 white.
inline constexpr float kWhiteHeat = 3;

HWY_INLINE Rgb HeatColor(V heat) {
  constexpr float kColdestBlue = 0.7F;
  return Clamp(Rgb{heat, heat - 1.F, hn::Max(kColdestBlue * (1.F - heat), heat - 2.F)}, 0, 1);
}

void PaintErrors(Pixels& a, const Pixels& b) {
  constexpr float kHeatStops = 13.29F;  // From 1e-4 to 1.
  for (int i = 0; i < a.count; i += kLanes) {
    const Gap gap = GapAt(a, b, i);
    const V heat = Select(gap.broken, Splat(kWhiteHeat),
                          Clamp(Log2(Max(gap.largest, kTiny)) * (kWhiteHeat / kHeatStops) + kWhiteHeat, 0, kWhiteHeat));
    StoreRgb(Select(gap.differs(), HeatColor(heat), Grey(Splat(0))), a, i);
  }
}

void PaintFlip(const float* errors, Pixels& out) {
  for (int i = 0; i < out.count; i += kLanes) {
    // Black comes before blue.
    const V heat = OrZero(InRun(out, i), Load(errors + i)) * (kWhiteHeat + 1) - 1.F;
    StoreRgb(HeatColor(Max(heat, 0)) * Saturate(heat + 1.F), out, i);
  }
}

void PaintSigmas(const float* sigmas, float limit, Pixels& out) {
  constexpr float kLastBlack = 0.5F;  // Of the limit.
  constexpr float kLastBlue = 0.9F;
  for (int i = 0; i < out.count; i += kLanes) {
    const V share = OrZero(InRun(out, i), Load(sigmas + i)) * (1 / limit);
    const V heat =
        Select(share > 1.F, Log2(Max(share, 1)) + 1.F, Saturate((share - kLastBlue) * (1 / (1 - kLastBlue))));
    StoreRgb(HeatColor(Min(heat, kWhiteHeat)) * Saturate((share - kLastBlack) * (1 / (kLastBlue - kLastBlack))), out,
             i);
  }
}

// Wallace's (1959) approximation, which is within 1% from 15 degrees of freedom on.
void SigmasFromScores(const float* t_squared, int count, float degrees, float* out) {
  constexpr float kLinearBelow = 1e-3F;  // 1 + x would round too much of it away.
  for (int i = 0; i < count; i += kLanes) {
    const V x = Load(t_squared + i) * (1 / degrees);
    const V logarithm = Select(x < kLinearBelow, x, Log2(x + 1.F) * (1 / kLog2OfE));
    Store(hn::Sqrt(logarithm * (degrees - 0.5F)), out + i);
  }
}

void RaiseRow(const float* other, int count, float* row) {
  for (int i = 0; i < count; i += kLanes) Store(hn::Max(Load(row + i), Load(other + i)), row + i);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(PaintErrors);
HWY_EXPORT(PaintFlip);
HWY_EXPORT(PaintSigmas);
HWY_EXPORT(SigmasFromScores);
HWY_EXPORT(RaiseRow);

namespace {

void PlaceRun(int x, int y, int count, Pixels& out) {
  out.x = x;
  out.y = y;
  out.count = count;
}

// The squares of a smaller size that lie within one square, along an axis: from the first to one past the last.
std::pair<int, int> SquaresWithin(int index, int count, int smaller_count) {
  constexpr int kWithin = 3;
  const int end = index + 1 == count ? smaller_count : std::min(2 * index + kWithin, smaller_count);
  return {count == 1 ? 0 : std::max(end - kWithin, 0), end};
}

// The sigmas of each size, with 0 for a square that has a smaller one past the limit within it.
std::vector<std::shared_ptr<Grid>> SmallestFailingSquares(const NoiseResult& result, float limit) {
  constexpr float kLeastShownFailure = 1.5F;  // The map is smoothed, and a lone square that fails must stay red.
  std::vector<std::shared_ptr<Grid>> sizes;
  std::vector<uint8_t> smaller_fails;
  for (const auto& [t_squared, pixels] : result.scores) {
    const auto sigmas = std::make_shared<Grid>(t_squared.width(), t_squared.height(), 1);
    sigmas->Clear();
    std::vector<uint8_t> fails(Size(sigmas->width()) * Size(sigmas->height()));
    const auto has_failure_within = [&](int x, int y) {
      const Grid& smaller = *sizes.back();
      const auto [left, right] = SquaresWithin(x, sigmas->width(), smaller.width());
      const auto [top, bottom] = SquaresWithin(y, sigmas->height(), smaller.height());
      for (int row = top; row < bottom; ++row) {
        const uint8_t* flags = &smaller_fails[Size(row) * Size(smaller.width())];
        if (std::find(flags + left, flags + right, 1) != flags + right) return true;
      }
      return false;
    };
    ParallelFor(sigmas->height(), [&, &scores = t_squared, degrees = Float(std::max<int64_t>(pixels - 1, 1))](int y) {
      float* row = sigmas->Row(0, y);
      HWY_DYNAMIC_DISPATCH(SigmasFromScores)(scores.Row(0, y), sigmas->width(), degrees, row);
      for (int x = 0; x < sigmas->width(); ++x) {
        const bool is_explained = !sizes.empty() && has_failure_within(x, y);
        fails[Size(y) * Size(sigmas->width()) + Size(x)] = is_explained || row[x] > limit ? 1 : 0;
        if (row[x] > limit) row[x] = std::max(row[x], kLeastShownFailure * limit);
        if (is_explained) row[x] = 0;
      }
    });
    smaller_fails = std::move(fails);
    sizes.push_back(sigmas);
  }
  return sizes;
}

}  // namespace

RunSource ErrorHeatMap(const PicturePair& stored) {
  return [stored](int x, int y, int count, Pixels& out) {
    Pixels fresh;
    stored.golden(x, y, count, out);
    stored.fresh(x, y, count, fresh);
    HWY_DYNAMIC_DISPATCH(PaintErrors)(out, fresh);
  };
}

RunSource FlipHeatMap(Grid errors) {
  return [map = std::make_shared<const Grid>(std::move(errors))](int x, int y, int count, Pixels& out) {
    PlaceRun(x, y, count, out);
    HWY_DYNAMIC_DISPATCH(PaintFlip)(map->Row(0, y) + x, out);
  };
}

RunSource NoiseHeatMap(const NoiseResult& result, const Window& picture, double limit) {
  const auto map = std::make_shared<Grid>(picture.width, picture.height, 1);
  map->Clear();
  for (const auto& sigmas : SmallestFailingSquares(result, Float(limit))) {
    const StretchedGrid stretched = StretchedGrid::Over(sigmas, picture.width, picture.height);
    RunWorkers(picture.height, [&](Tasks& tasks) {
      StretchedGrid::Cursor cursor(stretched);
      Run own;
      while (const auto y = tasks.Next()) {
        ForEachRun(0, picture.width, [&](int x, int count) {
          cursor.Read(x, *y, count, {own.data()});
          HWY_DYNAMIC_DISPATCH(RaiseRow)(own.data(), count, map->Row(0, *y) + x);
        });
      }
    });
  }
  return [map, limit](int x, int y, int count, Pixels& out) {
    PlaceRun(x, y, count, out);
    HWY_DYNAMIC_DISPATCH(PaintSigmas)(map->Row(0, y) + x, Float(limit), out);
  };
}

}  // namespace hdrgrade
#endif
