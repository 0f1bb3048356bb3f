// Which of the grid's pixels lie on a pixel's own surface.
#if defined(HDRGRADE_OPS_SCENE_SCREEN_BILATERAL_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_BILATERAL_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_BILATERAL_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_BILATERAL_INL_H_
#endif

#include "ops/scene/screen/soft_term.h"
#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Near 1 for a neighbour on the site's plane that faces the same way. It is never 0, so the nearest wins if all are
// far.
class BilateralWeight {
 public:
  // Neighbours lie about `reach` of the grid's pixels away.
  HWY_INLINE BilateralWeight(const Site& site, const Surfaces& grid, float reach, Follows follows)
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

// The four pixels of the grid around each of a vector of the frame's. They are numbered in reading order.
class Corners {
 public:
  static constexpr int kCount = 4;

  HWY_INLINE Corners(const Screen& screen, V x, int y) : grid_(screen.grid()), factor_(Float(screen.factor)) {
    const int middle = screen.factor / 2;
    const V u = (x - Float(middle)) * (1 / factor_);
    const float v = Float(y - middle) * (1 / factor_);
    const V left = hn::Floor(u);
    first_ = std::clamp(Int(hn::GetLane(left)), 0, grid_.width() - 1);
    for (int k = 0; k < 2; ++k) {
      const V column = Clamp(left + Float(k), 0, Float(grid_.width() - 1));
      lanes_[k] = Truncated(column) - SplatInt(first_);
      across_[k] = column - u;
      rows_[k] = std::clamp(Int(v + 1) - 1 + k, 0, grid_.height() - 1);
      down_[k] = Float(rows_[k]) - v;
    }
  }

  // They all lie within one vector of the grid, which is at most half as fine.
  HWY_INLINE V Of(const Plane& plane, int channel, int corner) const {
    const float* row = plane.At(channel, first_, rows_[corner / 2]);
#if HWY_TARGET == HWY_SCALAR
    return Gather(row, lanes_[corner % 2]);
#else
    return hn::TableLookupLanes(Load(row), hn::IndicesFromVec(kFloats, lanes_[corner % 2]));
#endif
  }
  // Its bilinear weight. It is never 0, since a corner that is far may be the only one on the surface.
  HWY_INLINE V Share(int corner) const {
    constexpr float kLeast = 1e-3F;
    return Max((1.F - hn::Abs(across_[corner % 2])) * (1 - std::abs(down_[corner / 2])), kLeast);
  }
  HWY_INLINE V WeightOf(int corner, const BilateralWeight& bilateral) const {
    const V alike = bilateral.OfDepth(Of(grid_.depth, 0, corner), across_[corner % 2] * factor_,
                                      Splat(down_[corner / 2] * factor_));
    if (!bilateral.by_normal()) return alike;
    return alike * bilateral.OfNormal(
                       {Of(grid_.normals, 0, corner), Of(grid_.normals, 1, corner), Of(grid_.normals, 2, corner)});
  }

 private:
  const Surfaces& grid_;
  float factor_;
  int first_;
  VInt lanes_[2];
  V across_[2];  // From the frame's pixel, in the grid's.
  int rows_[2];
  float down_[2];
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
