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
  struct Light {
    Rgb color;
    V weight;
  };

  PyramidReader(const Pyramid& pyramid, const Surfaces& grid)
      : pyramid_(pyramid),
        all_rows_(Float(2 * pyramid.rows)),
        last_x_(Float(grid.width() - 1)),
        last_y_(Float(grid.height() - 1)) {}

  // Of the square that holds (x, y), in the coarsest level whose squares are at most `side` pixels wide.
  HWY_INLINE Light LightAt(V x, V y, V side) const {
    constexpr int32_t kExponentBits = 0x7F800000;
    const VInt power = hn::And(BitsOf(ClampNan(side, 1, Pyramid::kCoarsest)), SplatInt(kExponentBits));
    const V scale = FromBits(BitsOf(Splat(1)) + BitsOf(Splat(1)) - power);
    const VInt column = Truncated((ClampNan(x, 0, last_x_) + 0.5F) * scale);
    const VInt row = Truncated((ClampNan(y, 0, last_y_) + 0.5F) * scale) + Truncated((1.F - scale) * all_rows_);
    V values[4];
    GatherAdjacent(pyramid_.squares.At(0, 0, 0), row * SplatInt(pyramid_.squares.stride()) + hn::ShiftLeft<2>(column),
                   values);
    return {{values[0], values[1], values[2]}, values[Pyramid::kWeight]};
  }

 private:
  const Pyramid& pyramid_;
  float all_rows_, last_x_, last_y_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
