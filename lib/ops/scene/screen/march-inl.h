// A perspective-correct march over the depth (McGuire and Mara 2014).
#if defined(HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_MARCH_INL_H_
#endif

#include "ops/scene/screen/depth_bounds.h"
#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Traces rays from the surfaces.
class Marcher {
 public:
  // The sun is hidden by anything. A mirror shows only what faces it, since the camera has seen nothing else.
  enum class Backs { kHit, kMiss };
  struct Settings {
    double length;
    double thickness;
    double stride;  // A step's length in the grid's pixels.
    Backs backs;
  };

  // Over `surfaces`, which are the grid or a finer picture of the same.
  Marcher(const Surfaces& surfaces, const Surfaces& grid, const Settings& settings)
      : map_(surfaces),
        rays_(surfaces.rays),
        length_(Float(settings.length)),
        thickness_(Float(settings.thickness)),
        stride_(std::max(Float(settings.stride) * grid.pixel() / surfaces.pixel(), kShortestStride)),
        lift_(kLift * grid.pixel() + 4 * surfaces.precision),
        backs_(settings.backs),
        bounds_(surfaces,
                Int(std::lround(std::max(stride_, grid.pixel() / surfaces.pixel()) * DepthBounds::kGrowth / 2))) {}

  Backs backs() const { return backs_; }
  // A little above the surface, so that it does not hit itself.
  HWY_INLINE Xyz Origin(const Site& site) const { return (site.ray + site.normal * Splat(lift_)) * site.z; }
  // In the surfaces' pixels.
  HWY_INLINE V ColumnOf(const Xyz& point) const { return (point.x / point.z - rays_.x0) * (1 / rays_.per_column); }
  HWY_INLINE V RowOf(const Xyz& point) const { return (point.y / point.z - rays_.y0) * (1 / rays_.per_row); }

  // How far the first hit is, or 0 for a miss. `way` has length 1.
  HWY_INLINE V Trace(const Site& site, const Xyz& way, Mask active) const {
    constexpr float kNearestShare = 0.02F;  // Of the site's depth: a ray towards the camera ends there.
    constexpr float kFewestSteps = 8;
    if (!Any(active)) return Splat(0);
    const Xyz from = Origin(site);
    const V length = Min(from.z * (1 - kNearestShare) / Max(hn::Neg(way.z), kLeastAlpha), length_);
    const Xyz to = from + way * length;
    const V x = ColumnOf(from), across = ColumnOf(to) - x;
    const V y = RowOf(from), down = RowOf(to) - y;
    const V w = 1.F / from.z, last_w = 1.F / to.z;
    const V steps = Max(Length({across, down, Splat(0)}) * (1 / stride_), kFewestSteps);
    const V share = 1.F / steps;
    Path path{x,     across * share, y, down * share, w, (last_w - w) * share, thickness_ / Length(site.ray),
              steps, Splat(0)};
    path.last = OrZero(active, hn::Min(map_.StepsToEdge(x, y, path.dx, path.dy), steps));
    constexpr int kTop = DepthBounds::kLevels - 1;
    for (int k = 1; Any(path.last >= Float(k)); k += Int(StepsIn(kTop))) Walk<kTop>(path, Float(k), active);
    if (!Any(path.hit > 0.F)) return Splat(0);

    // Back to where the ray went through the facet. One that came in behind an outline goes a step on, since the colour
    // on the outline is partly the background's.
    const Facet facet = FacetAt(path, path.hit);
    const V slope = facet.across * path.dx + facet.down * path.dy;
    const V sinking = slope - path.dw;
    const V beneath = (facet.w - path.W(path.hit)) / Max(sinking, kTiny);
    const Mask is_new =
        facet.w - FacetAt(path, path.hit - 1.F).w > hn::MulAdd(facet.w, Splat(lift_), Max(slope + slope, 0));
    const V at = Select(is_new, hn::Min(path.hit + 1.F, steps), path.hit - OrZero(beneath < 1.F, beneath));
    const Mask counts = backs_ == Backs::kHit ? path.hit > 0.F : hn::And(path.hit > 0.F, sinking > 0.F);
    return OrZero(counts, Max(length * at * share * last_w / path.W(at), kTiny));
  }

 private:
  static constexpr float kLift = 0.3F;  // In the grid's pixels.
  static constexpr float kShortestStride = 0.5F;

  // Places on the screen, and w, are linear in the number of steps.
  struct Path {
    V x, dx, y, dy, w, dw;
    V thickness;
    V last;  // The last step to take.
    V hit;   // The step that hit, or 0.

    HWY_INLINE V W(V step) const { return hn::MulAdd(step, dw, w); }
    // Whether something at `ray_w` is not yet through a surface at `surface_w`.
    HWY_INLINE Mask IsShortOfBack(V ray_w, V surface_w) const {
      return ray_w * hn::MulAdd(thickness, surface_w, Splat(1)) > surface_w;
    }
  };

  static constexpr float StepsIn(int level) { return level < 0 ? 1 : DepthBounds::kGrowth * StepsIn(level - 1); }
  HWY_INLINE Facet FacetAt(const Path& path, V step) const {
    return map_.At(hn::MulAdd(step, path.dx, path.x), hn::MulAdd(step, path.dy, path.y));
  }

  // Takes a level's steps from `first` on, for the lanes in `open`. They lie within one tile of their middle.
  template <int kLevel>
  HWY_INLINE void Walk(Path& path, float first, Mask open) const {
    if constexpr (kLevel < 0) {
      const V step = Splat(first);
      const V surface_w = FacetAt(path, step).w;
      const V ray_w = path.W(step);
      const Mask inside = hn::And(ray_w < surface_w, path.IsShortOfBack(hn::Max(ray_w, ray_w - path.dw), surface_w));
      const Mask hits = hn::And(hn::And(open, path.last >= first), inside);
      path.hit = Select(hits, step, path.hit);
      path.last = hn::IfThenZeroElse(hits, path.last);
    } else {
      const Plane& tiles = bounds_.levels[kLevel];
      const auto tile = [&](V start, V change, int count) HDRGRADE_KERNEL {
        const V middle = hn::MulAdd(Splat(first + (StepsIn(kLevel) - 1) / 2), change, start + 0.5F);
        return Truncated(ClampNan(middle * (1 / Float(bounds_.sides[kLevel])), 0, Float(count - 1)));
      };
      const VInt index =
          tile(path.y, path.dy, tiles.height()) * SplatInt(tiles.stride()) + tile(path.x, path.dx, tiles.width());
      const V before = path.W(Splat(first - 1));
      const V after = path.W(Splat(first + StepsIn(kLevel) - 1));
      open = hn::And(hn::And(open, path.last >= first),
                     hn::Min(before, after) < Gather(tiles.At(DepthBounds::kNearest, 0, 0), index));
      if (!Any(open)) return;
      open = hn::And(open, path.IsShortOfBack(hn::Max(before, after),
                                              hn::Neg(Gather(tiles.At(DepthBounds::kFarthest, 0, 0), index))));
      if (!Any(open)) return;
      for (int part = 0; part < DepthBounds::kGrowth; ++part)
        Walk<kLevel - 1>(path, first + Float(part) * StepsIn(kLevel - 1), open);
    }
  }

  DepthMap map_;
  Rays rays_;
  float length_, thickness_, stride_, lift_;
  Backs backs_;
  DepthBounds bounds_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
