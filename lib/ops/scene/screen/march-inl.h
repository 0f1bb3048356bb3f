// A perspective-correct march over the depth (McGuire and Mara 2014).
#if defined(HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#endif

#include "ops/scene/screen/likeness-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Traces rays from the surfaces, over the frame's own depth.
class Marcher {
 public:
  // The sun is hidden by anything. A mirror shows only what faces it, since the camera has seen nothing else.
  enum class Backs { kHit, kMiss };

  // `stride` is a step's length in the grid's pixels.
  Marcher(const Screen& screen, double length, double thickness, double stride, Backs backs)
      : screen_(screen),
        map_(screen.full),
        rays_(screen.full.rays),
        length_(Float(length)),
        thickness_(Float(thickness)),
        stride_(std::max(Float(stride * screen.factor), kShortestStride)),
        lift_(kLift * screen.grid().pixel() + 4 * screen.full.precision),
        backs_(backs) {}

  // A little above the surface, so that it does not hit itself.
  HWY_INLINE Xyz Origin(const Site& site) const { return (site.ray + site.normal * Splat(lift_)) * site.z; }
  // In the frame's pixels.
  HWY_INLINE V ColumnOf(const Xyz& point) const { return (point.x / point.z - rays_.x0) * (1 / rays_.per_column); }
  HWY_INLINE V RowOf(const Xyz& point) const { return (point.y / point.z - rays_.y0) * (1 / rays_.per_row); }

  // How far the first hit is, or 0 for a miss. `way` has length 1.
  HWY_INLINE V Trace(const Site& site, const Xyz& way, Mask active) const {
    constexpr float kNearestShare = 0.02F;  // Of the site's depth: a ray towards the camera ends there.
    constexpr float kLongestStep = 1.F / 8;
    V distance = Splat(0);
    if (!Any(active)) return distance;
    const Xyz from = Origin(site);
    const V length = Min(from.z * (1 - kNearestShare) / Max(hn::Neg(way.z), kLeastAlpha), length_);
    const Xyz to = from + way * length;
    // All of these are linear in t, which runs from 0 to 1.
    const V x = ColumnOf(from), dx = ColumnOf(to) - x;
    const V y = RowOf(from), dy = RowOf(to) - y;
    const V w = 1.F / from.z, last_w = 1.F / to.z, dw = last_w - w;
    const V step = Min(stride_ / hn::Sqrt(Max(dx * dx + dy * dy, kTiny)), kLongestStep);
    const V end = Min(map_.StepsToEdge(x, y, dx, dy), 1);
    const V thickness = thickness_ / Length(site.ray);
    V before = w;
    for (int k = 1;; ++k) {
      const V t = step * Float(k);
      active = hn::And(active, t <= end);
      if (!Any(active)) return distance;
      const V ray_w = hn::MulAdd(t, dw, w);
      const Facet facet = map_.At(hn::MulAdd(t, dx, x), hn::MulAdd(t, dy, y));
      const Mask hits = hn::And(hn::And(active, ray_w < facet.w),
                                hn::Max(before, ray_w) * hn::MulAdd(thickness, facet.w, Splat(1)) > facet.w);
      before = ray_w;
      if (!Any(hits)) continue;
      active = hn::AndNot(hits, active);
      // Back to where the ray went through the facet.
      const V sinking = facet.across * dx + facet.down * dy - dw;
      const V beneath = (facet.w - ray_w) / Max(sinking, kTiny);
      const V at = t - OrZero(beneath < step, beneath);
      const V found = Max(length * at * last_w / hn::MulAdd(at, dw, w), kTiny);
      distance = Select(backs_ == Backs::kHit ? hits : hn::And(hits, sinking > 0.F), found, distance);
    }
  }

  // Trace for each of the frame's pixels, along `way(site)`, where that leaves the surface. It traces the grid, and
  // then only the pixels whose corners there disagree: on whether they hit, or for a mirror on how far away.
  template <class Way>
  Plane TraceFrame(const Way& way) const {
    const auto trace = [&](const Site& site, Mask wanted) HDRGRADE_KERNEL {
      const Xyz to = way(site);
      return Trace(site, to, hn::And(hn::And(wanted, site.solid), Dot(to, site.normal) > 0.F));
    };
    const Surfaces& grid = screen_.grid();
    Plane coarse = NewTerm(screen_, 1);
    ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
      const Site site(grid, x, y);
      StoreInside(trace(site, site.solid), coarse, 0, x, y);
    });
    if (screen_.factor == 1) return coarse;
    Plane fine(screen_.full.width(), screen_.full.height(), 1, 1);
    ForEachVector(fine.width(), fine.height(), [&](int x, int y) HDRGRADE_KERNEL {
      const Site site(screen_.full, x, y);
      const Corners corners(screen_, site, y, Follows::kSlant);
      const Mask doubtful = hn::And(site.solid, Disagree(corners, coarse, site));
      const V traced = Any(doubtful) ? trace(site, doubtful) : Splat(0);
      StoreInside(Select(doubtful, traced, OrZero(site.solid, Shared(corners, coarse))), fine, 0, x, y);
    });
    return fine;
  }

 private:
  static constexpr float kLift = 0.3F;  // In the grid's pixels.
  static constexpr float kShortestStride = 0.5F;
  static constexpr float kLeastLikeness = 0.2F;

  // The mean over the corners that lie on the pixel's surface.
  static HWY_INLINE V Shared(const Corners& corners, const Plane& distances) {
    V sum = Splat(0);
    V total = Splat(kTiny);
    for (int k = 0; k < Corners::kCount; ++k) {
      const V weight = OrZero(corners.alike[k] > kLeastLikeness, corners.weights[k]);
      sum = hn::MulAdd(weight, corners.Of(distances, 0, k), sum);
      total = total + weight;
    }
    return sum / total;
  }

  HWY_INLINE Mask Disagree(const Corners& corners, const Plane& distances, const Site& site) const {
    constexpr float kMostSpread = 12;  // In the grid's pixels at the hit: that of a surface seen at a low angle.
    V least = Splat(kMaxValue);
    V most = Splat(-1);
    for (int k = 0; k < Corners::kCount; ++k) {
      const Mask alike = corners.alike[k] > kLeastLikeness;
      least = Select(alike, hn::Min(least, corners.Of(distances, 0, k)), least);
      most = Select(alike, hn::Max(most, corners.Of(distances, 0, k)), most);
    }
    const Mask mixed = hn::Or(most < 0.F, hn::AndNot(least > 0.F, most > 0.F));
    return backs_ == Backs::kHit
               ? mixed
               : hn::Or(mixed, most - least > (site.z + least) * (kMostSpread * screen_.grid().pixel()));
  }

  const Screen& screen_;
  DepthMap map_;
  Rays rays_;
  float length_, thickness_, stride_, lift_;
  Backs backs_;
};

// The mean of `value(x, y)` around a pixel, about as a renderer's filter weighs it.
template <class Value>
HWY_INLINE V Filtered(int x, int y, const Value& value) {
  constexpr float kWeights[3] = {1.F / 8, 6.F / 8, 1.F / 8};
  V sum = Splat(0);
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 3; ++i) sum = hn::MulAdd(value(x + i - 1, y + j - 1), Splat(kWeights[i] * kWeights[j]), sum);
  }
  return sum;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
