#include "measure/lone_pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/lone_pixels.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void FindLonePixels(const ThreeRows& rows, int count, float threshold, float floor,
                    const std::function<void(int, float)>& found) {
  const auto [above, row, below] = rows;
  for (int i = 0; i < count; i += kLanes) {
    const V own = Load(row + i + 1);
    const Mask bright = hn::And(own > floor, Ramp(Float(i)) < Float(count));
    if (!Any(bright)) continue;
    V first = hn::Max(Load(row + i), Load(row + i + 2));
    V second = hn::Min(Load(row + i), Load(row + i + 2));
    for (const float* other : {above, below}) {
      for (int k = 0; k < 3; ++k) {
        second = hn::Max(second, hn::Min(first, Load(other + i + k)));
        first = hn::Max(first, Load(other + i + k));
      }
    }
    const Mask lone = hn::And(bright, own > second * threshold);
    if (!Any(lone)) continue;
    std::array<float, kLanes> factors{};
    Store(Select(lone, Max(second, 0) / Select(lone, own, Splat(1)), Splat(1)), factors.data());
    for (int lane = 0; lane < kLanes; ++lane) {
      if (factors[Size(lane)] < 1) found(i + lane, factors[Size(lane)]);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FindLonePixels);

void FindLonePixels(const ThreeRows& rows, int count, float threshold, float floor,
                    const std::function<void(int, float)>& found) {
  HWY_DYNAMIC_DISPATCH(FindLonePixels)(rows, count, threshold, floor, found);
}

}  // namespace hdrgrade
#endif
