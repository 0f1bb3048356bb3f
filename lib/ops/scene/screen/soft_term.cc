#include "ops/scene/screen/soft_term.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/soft_term.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/bilateral-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Plane DenoisedTerm(const Screen& screen, const Plane& term, Follows follows) {
  constexpr int kReach = Interleaved::kSide / 2;
  const Surfaces& grid = screen.grid();
  Plane out = NewTerm(screen, term.channels());
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const Site site(grid, x, y);
    const BilateralWeight bilateral(site, grid, kReach, follows);
    V total = Splat(kTiny);
    V sums[kMostTermChannels];
    for (V& sum : sums) sum = Splat(0);
    for (int j = -kReach; j <= kReach; ++j) {
      for (int i = -kReach; i <= kReach; ++i) {
        const auto at = [&](const Plane& plane, int channel)
                            HDRGRADE_KERNEL { return Load(plane.At(channel, x + i, y + j)); };
        // The two ends of a row have the same samples, and so count half.
        V weight = bilateral.OfDepth(at(grid.depth, 0), Splat(Float(i)), Splat(Float(j))) *
                   ((std::abs(i) == kReach ? 0.5F : 1.F) * (std::abs(j) == kReach ? 0.5F : 1.F));
        if (bilateral.by_normal())
          weight = weight * bilateral.OfNormal({at(grid.normals, 0), at(grid.normals, 1), at(grid.normals, 2)});
        total = total + weight;
        for (int c = 0; c < term.channels(); ++c) sums[c] = hn::MulAdd(weight, at(term, c), sums[c]);
      }
    }
    for (int c = 0; c < term.channels(); ++c) StoreInside(sums[c] / total, out, c, x, y);
  });
  return out;
}

void EnlargeTerm(const Screen& screen, const Plane& term, Follows follows, const Pixels& run,
                 std::initializer_list<Run*> out) {
  // Corners that differ by less than this share need not be told apart, and most do.
  constexpr float kEven = 0.02F;
  const int channels = term.channels();
  for (int c = 0; c < channels && screen.factor == 1; ++c)
    std::copy_n(term.At(c, run.x, run.y), run.count, out.begin()[c]->data());
  for (int i = 0; i < run.count && screen.factor > 1; i += kLanes) {
    const Corners corners(screen, Ramp(Float(run.x + i)), run.y);
    V values[kMostTermChannels][Corners::kCount];
    V excess = Splat(0);
    for (int c = 0; c < channels; ++c) {
      V* v = values[c];
#pragma GCC unroll 4
      for (int k = 0; k < Corners::kCount; ++k) v[k] = corners.Of(term, c, k);
      excess = hn::Max(excess, hn::Max(hn::Max(v[0], v[1]), hn::Max(v[2], v[3])) * (1 - kEven) -
                                   hn::Min(hn::Min(v[0], v[1]), hn::Min(v[2], v[3])));
    }
    V weights[Corners::kCount] = {corners.Share(0), corners.Share(1), corners.Share(2), corners.Share(3)};
    if (Any(excess > 0.F)) {
      const Site site(screen.full, run.x + i, run.y);
      const BilateralWeight bilateral(site, screen.grid(), 1, follows);
#pragma GCC unroll 4
      for (int k = 0; k < Corners::kCount; ++k)
        weights[k] = Select(excess > 0.F, weights[k] * corners.WeightOf(k, bilateral), weights[k]);
    }
    const V per_sum = 1.F / (weights[0] + weights[1] + weights[2] + weights[3]);
    for (int c = 0; c < channels; ++c) {
      const V* v = values[c];
      Store((weights[0] * v[0] + weights[1] * v[1] + weights[2] * v[2] + weights[3] * v[3]) * per_sum, *out.begin()[c],
            i);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(DenoisedTerm);
HWY_EXPORT(EnlargeTerm);

Plane Denoised(const Screen& screen, const Plane& term, Follows follows) {
  return HWY_DYNAMIC_DISPATCH(DenoisedTerm)(screen, term, follows);
}

void Enlarge(const Screen& screen, const Plane& term, Follows follows, const Pixels& run,
             std::initializer_list<Run*> out) {
  HWY_DYNAMIC_DISPATCH(EnlargeTerm)(screen, term, follows, run, out);
}

}  // namespace hdrgrade
#endif
