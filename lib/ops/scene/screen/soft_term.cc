#include "ops/scene/screen/soft_term.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/screen/soft_term.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/likeness-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Plane Denoised(const Screen& screen, const Plane& term, Follows follows) {
  constexpr int kReach = Interleaved::kSide / 2;
  constexpr int kMostChannels = 4;
  const Surfaces& grid = screen.grid();
  Plane out = NewTerm(screen, term.channels());
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const Site site(grid, x, y);
    const Likeness likeness(site, grid, kReach, follows);
    V total = Splat(kTiny);
    V sums[kMostChannels] = {Splat(0), Splat(0), Splat(0), Splat(0)};
    for (int j = -kReach; j <= kReach; ++j) {
      for (int i = -kReach; i <= kReach; ++i) {
        const auto at = [&](const Plane& plane, int channel)
                            HDRGRADE_KERNEL { return Load(plane.At(channel, x + i, y + j)); };
        // The two ends of a row have the same samples, and so count half.
        V weight = likeness.OfDepth(at(grid.depth, Surfaces::kW), Splat(Float(i)), Splat(Float(j))) *
                   ((std::abs(i) == kReach ? 0.5F : 1.F) * (std::abs(j) == kReach ? 0.5F : 1.F));
        if (likeness.by_normal())
          weight = weight * likeness.OfNormal({at(grid.normals, 0), at(grid.normals, 1), at(grid.normals, 2)});
        total = total + weight;
        for (int c = 0; c < term.channels(); ++c) sums[c] = hn::MulAdd(weight, at(term, c), sums[c]);
      }
    }
    for (int c = 0; c < term.channels(); ++c) StoreInside(sums[c] / total, out, c, x, y);
  });
  return out;
}

void Enlarge(const Screen& screen, const Plane& term, Follows follows, const Pixels& run, Pixels& out) {
  const auto to = [&](int c) -> Run& { return c < 3 ? out.channel(c) : out.alpha; };
  for (int c = 0; c < term.channels() && screen.factor == 1; ++c)
    std::copy_n(term.At(c, run.x, run.y), run.count, to(c).data());
  for (int i = 0; i < run.count && screen.factor > 1; i += kLanes) {
    const Site site(screen.full, run.x + i, run.y);
    const Corners corners(screen, site, run.y, follows);
    for (int c = 0; c < term.channels(); ++c) Store(corners.Mean(term, c), to(c), i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(Denoised);
HWY_EXPORT(Enlarge);

Plane Denoised(const Screen& screen, const Plane& term, Follows follows) {
  return HWY_DYNAMIC_DISPATCH(Denoised)(screen, term, follows);
}

void Enlarge(const Screen& screen, const Plane& term, Follows follows, const Pixels& run, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(Enlarge)(screen, term, follows, run, out);
}

}  // namespace hdrgrade
#endif
