// Which of the grid's pixels lie on a pixel's own surface.
#if defined(HDRGRADE_OPS_SCENE_SCREEN_LIKENESS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_LIKENESS_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_LIKENESS_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_LIKENESS_INL_H_
#endif

#include "ops/scene/screen/soft_term.h"
#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Near 1 for a neighbour on the site's plane that faces the same way. It is never 0, so the nearest wins if all are
// far.
class Likeness {
 public:
  // Neighbours lie about `reach` of the grid's pixels away.
  HWY_INLINE Likeness(const Site& site, const Surfaces& grid, float reach, Follows follows)
      : site_(site),
        per_error_(1.F /
                   Max(site.facet.w * (kSlopeTolerance * reach * grid.pixel() + 4 * grid.precision), kLeastTolerance)),
        by_normal_(follows == Follows::kSlant) {}

  bool by_normal() const { return by_normal_; }
  // `columns` and `rows` lead to the neighbour, in the site's own pixels.
  HWY_INLINE V OfDepth(V w, V columns, V rows) const {
    const V error = Min(hn::Abs(w - site_.facet.Beside(columns, rows)) * per_error_, kLargestError);
    const V near = 1.F / hn::MulAdd(error, error, Splat(1));
    return near * near;
  }
  HWY_INLINE V OfNormal(const Xyz& normal) const {
    V alike = Max(Dot(normal, site_.normal), kLeastCosine);
    for (int i = 0; i < 3; ++i) alike = alike * alike;
    return alike;
  }

 private:
  static constexpr float kSlopeTolerance = 2;  // In dz/dx.
  static constexpr float kLeastTolerance = 1e-20F;
  static constexpr float kLargestError = 1e4F;
  static constexpr float kLeastCosine = 0.3F;

  const Site& site_;
  V per_error_;
  bool by_normal_;
};

// The four pixels of the grid around each of a vector of the frame's.
struct Corners {
  static constexpr int kCount = 4;

  HWY_INLINE Corners(const Screen& screen, const Site& site, int y, Follows follows) {
    constexpr float kLeastShare = 1e-3F;  // A corner that is far may be the only one on the surface.
    const Surfaces& grid = screen.grid();
    const Likeness likeness(site, grid, 1, follows);
    const auto factor = Float(screen.factor);
    const int whole_middle = screen.factor / 2;
    const auto middle = Float(whole_middle);
    const V u = (site.x - middle) * (1 / factor);
    const float v = (Float(y) - middle) / factor;
    V sum = Splat(0);
    for (int k = 0; k < kCount; ++k) {
      const int right = k % 2;
      const V column = Clamp(hn::Floor(u) + Float(right), 0, Float(grid.width() - 1));
      rows[k] = std::clamp(Int(std::floor(v)) + k / 2, 0, grid.height() - 1);
      columns[k] = Truncated(column);
      alike[k] = likeness.OfDepth(Of(grid.depth, Surfaces::kW, k), (column - u) * factor,
                                  Splat((Float(rows[k]) - v) * factor));
      if (likeness.by_normal())
        alike[k] =
            alike[k] * likeness.OfNormal({Of(grid.normals, 0, k), Of(grid.normals, 1, k), Of(grid.normals, 2, k)});
      weights[k] = alike[k] * Max((1.F - hn::Abs(column - u)) * (1 - std::abs(Float(rows[k]) - v)), kLeastShare);
      sum = sum + weights[k];
    }
    const V per_sum = 1.F / sum;
    for (V& weight : weights) weight = weight * per_sum;
  }

  // The corners of one vector lie within one vector of the grid, which is at most half as fine.
  HWY_INLINE V Of(const Plane& plane, int channel, int corner) const {
#if HWY_TARGET == HWY_SCALAR
    return Gather(plane.At(channel, 0, rows[corner]), columns[corner]);
#else
    const int first = hn::GetLane(columns[corner]);
    return hn::TableLookupLanes(Load(plane.At(channel, first, rows[corner])),
                                hn::IndicesFromVec(kFloats, columns[corner] - SplatInt(first)));
#endif
  }
  HWY_INLINE V Mean(const Plane& plane, int channel) const {
    V sum = Splat(0);
    for (int k = 0; k < kCount; ++k) sum = hn::MulAdd(weights[k], Of(plane, channel, k), sum);
    return sum;
  }

  VInt columns[kCount];
  int rows[kCount];
  V alike[kCount];
  V weights[kCount];  // They sum to 1.
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
