// Reads a pyramid.
#if defined(HDRGRADE_OPS_SCENE_SCREEN_PYRAMID_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_OPS_SCENE_SCREEN_PYRAMID_INL_H_
#undef HDRGRADE_OPS_SCENE_SCREEN_PYRAMID_INL_H_
#else
#define HDRGRADE_OPS_SCENE_SCREEN_PYRAMID_INL_H_
#endif

#include "ops/scene/screen/pyramid.h"
#include "ops/scene/screen/surfaces-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

class PyramidReader {
 public:
  PyramidReader(const Pyramid& pyramid, const Surfaces& grid)
      : levels_(pyramid.levels),
        all_rows_(Float(2 * pyramid.rows)),
        last_x_(Float(grid.width() - 1)),
        last_y_(Float(grid.height() - 1)) {}

  // The square that holds (x, y), in the coarsest level whose squares are at most `side` pixels wide.
  HWY_INLINE VInt Find(V x, V y, V side) const {
    constexpr int32_t kExponentBits = 0x7F800000;
    const V scale = 1.F / FromBits(hn::And(BitsOf(ClampNan(side, 1, Pyramid::kCoarsest)), SplatInt(kExponentBits)));
    const VInt row = Truncated((ClampNan(y, 0, last_y_) + 0.5F) * scale) + Truncated((1.F - scale) * all_rows_);
    return row * SplatInt(levels_.stride()) + Truncated((ClampNan(x, 0, last_x_) + 0.5F) * scale);
  }
  HWY_INLINE V Channel(int channel, VInt square) const { return Gather(levels_.At(channel, 0, 0), square); }
  HWY_INLINE Rgb Color(VInt square) const { return {Channel(0, square), Channel(1, square), Channel(2, square)}; }

 private:
  const Plane& levels_;
  float all_rows_, last_x_, last_y_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
