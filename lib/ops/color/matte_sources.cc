#include "ops/color/matte_sources.h"

#include <bit>
#include <utility>

#include "image/unpack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/color/matte_sources.cc"
#include <hwy/foreach_target.h>

#include "image/hsv-inl.h"
#include "ops/color/sky-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void Combine(Combination how, const Run& other, int count, Run& matte) {
  for (int i = 0; i < count; i += kLanes) {
    const V m = Load(matte, i);
    const V o = ClampNan(Load(other, i), 0, 1);
    using enum Combination;
    Store(how == kAdd         ? Min(m + o, 1)
          : how == kIntersect ? m * o
          : how == kSubtract  ? Max(m - o, 0)
                              : 1.F - o,
          matte, i);
  }
}

namespace {

// From `V value(run, input, i)`.
template <class Value>
MatteSource SourceOf(const Value& value) {
  return [value](const Pixels& run, const Pixels& input, Run& matte) HWY_ATTR {
    const Value local = value;
    for (int i = 0, count = run.count; i < count; i += kLanes) Store(Load(matte, i) * local(run, input, i), matte, i);
  };
}

// A smooth step, which is hard where its ends meet.
class Edge {
 public:
  // It rises from `zero` to `one`, or with `falls` the other way. A hard edge itself is inside.
  Edge(double zero, double one, bool falls)
      : sign_(falls ? -1.F : 1.F),
        zero_(Float(zero) * sign_),
        one_(Float(one) * sign_),
        slope_(1 / std::max(one_ - zero_, kTiny)) {}
  HWY_INLINE V operator()(V x) const {
    x = x * sign_;
    return Select(x >= one_, Splat(1), Ease((Clamp(x, zero_, one_) - zero_) * slope_));
  }

 private:
  float sign_, zero_, one_, slope_;
};

struct Band {
  explicit Band(const Matte::Band& band)
      : rise(band.front(), band[band.size() / 2 - 1], false), fall(band.back(), band[band.size() / 2], true) {}
  HWY_INLINE V operator()(V x) const { return rise(x) * fall(x); }

  Edge rise, fall;
};

HWY_INLINE Rgb OwnColor(const Pixels& input, int i) {
  const V alpha = Load(input.alpha, i);
  const V over = Select(alpha > 0.F, Max(alpha, kLeastAlpha), Splat(1));
  return Each(LoadRgb(input, i), [over](V v) HDRGRADE_KERNEL { return v / over; });
}

// IDs are compared as bits, by a binary search in every lane.
MatteSource CoverageSource(const Pass& pass, bool over_alpha) {
  std::vector<int32_t> ids(pass.ids.begin(), pass.ids.end());
  std::ranges::sort(ids);
  ids.resize(std::bit_ceil(ids.size()), ids.back());
  return [ids, planes = pass.planes, over_alpha](const Pixels& run, const Pixels& /*input*/, Run& matte) HWY_ATTR {
    const int count = run.count;
    Run sum;
    Run stored_ids;
    Run coverages;
    for (size_t rank = 0; rank < planes.size(); rank += 2) {
      UnpackPass(run, planes[rank + 1], coverages);
      bool has_ids = false;
      for (int i = 0; i < count; i += kLanes) {
        const V coverage = Load(coverages, i);
        const Mask covers = hn::Abs(coverage) > 0.F;
        if (!Any(covers)) continue;
        if (!std::exchange(has_ids, true)) UnpackPass(run, planes[rank], stored_ids);
        const VInt id = BitsOf(Load(stored_ids, i));
        VInt place = SplatInt(0);
        for (auto step = static_cast<int32_t>(ids.size() / 2); step > 0; step /= 2) {
          const VInt next = place + SplatInt(step);
          place = hn::IfThenElse(hn::GatherIndex(kInts, ids.data(), next) > id, place, next);
        }
        const Mask wanted = hn::RebindMask(kFloats, hn::GatherIndex(kInts, ids.data(), place) == id);
        Store(Load(sum, i) + OrZero(hn::And(wanted, covers), coverage), sum, i);
      }
    }
    for (int i = 0; i < count && over_alpha; i += kLanes) {
      const V alpha = Load(run.alpha, i);
      Store(Load(sum, i) / Select(alpha > 0.F, Max(alpha, kLeastAlpha), Splat(1)), sum, i);
    }
    HWY_NAMESPACE::Combine(Combination::kIntersect, sum, count, matte);
  };
}

MatteSource ChannelSource(int plane) {
  return [plane](const Pixels& run, const Pixels& /*input*/, Run& matte) HWY_ATTR {
    Run values;
    UnpackPass(run, plane, values);
    HWY_NAMESPACE::Combine(Combination::kIntersect, values, run.count, matte);
  };
}

MatteSource DepthSource(int plane, const Band& band) {
  return [plane, band](const Pixels& run, const Pixels& input, Run& matte) HWY_ATTR {
    Run depths;
    UnpackPass(run, plane, depths);
    for (int i = 0; i < run.count; i += kLanes) {
      const V depth = Load(depths, i);
      Store(OrZero(IsSurface(depth, Load(input.alpha, i)), Load(matte, i) * band(depth)), matte, i);
    }
  };
}

void AddKeys(const Matte& matte, const Primaries& working, std::vector<MatteSource>& sources) {
  if (!matte.hue.empty()) {
    sources.push_back(SourceOf([band = Band(matte.hue),
                                middle = Float((matte.hue[matte.hue.size() / 2 - 1] + matte.hue[matte.hue.size() / 2]) /
                                               2)](const Pixels&, const Pixels& input, int i) HDRGRADE_KERNEL {
      const Rgb c = Positive(LoadRgb(input, i));
      const V hue = Hue(c);
      // The turns on either side of the range's middle are the best two.
      const V below = hue + hn::Floor(middle - hue);
      return hn::Max(band(below), band(below + 1.F));
    }));
  }
  if (!matte.saturation.empty()) {
    sources.push_back(
        SourceOf([band = Band(matte.saturation)](const Pixels&, const Pixels& input, int i) HDRGRADE_KERNEL {
          const Rgb c = Positive(LoadRgb(input, i));
          return band((Largest(c) - Smallest(c)) / Max(Largest(c), kTiny));
        }));
  }
  if (!matte.luminance.empty()) {
    sources.push_back(SourceOf([band = Band(matte.luminance), weights = Triple(LuminanceWeights(working))](
                                   const Pixels&, const Pixels& input, int i)
                                   HDRGRADE_KERNEL { return band(Dot(weights, OwnColor(input, i))); }));
  }
}

void AddShapes(const Matte& matte, const Window& display, std::vector<MatteSource>& sources) {
  const FrameFractions frame(display);
  if (const Matte::Ellipse& e = matte.ellipse; e.present) {
    sources.push_back(SourceOf([frame, edge = Edge(1, 1 - e.softness, true), u0 = Float(e.center[0]),
                                v0 = Float(e.center[1]), across = Float(1 / e.radii[0]),
                                down = Float(1 / e.radii[1])](const Pixels& run, const Pixels&, int i) HDRGRADE_KERNEL {
      const V du = (frame.Across(run, i) - u0) * across;
      const float dv = (frame.Down(run) - v0) * down;
      return edge(hn::Sqrt(du * du + dv * dv));
    }));
  }
  if (const Matte::Gradient& g = matte.gradient; g.present) {
    const double dx = (g.to[0] - g.from[0]) * display.width;
    const double dy = (g.to[1] - g.from[1]) * display.height;
    const double squared = dx * dx + dy * dy;
    sources.push_back(SourceOf(
        [frame, u0 = Float(g.from[0]), v0 = Float(g.from[1]), across = Float(dx * display.width / squared),
         down = Float(dy * display.height / squared)](const Pixels& run, const Pixels&, int i)
            HDRGRADE_KERNEL { return Ease((frame.Across(run, i) - u0) * across + (frame.Down(run) - v0) * down); }));
  }
}

}  // namespace

std::vector<MatteSource> SourcesOf(const Matte& matte, const Geometry& geometry, const Setup& setup, bool over_alpha) {
  std::vector<MatteSource> sources;
  for (const PassRequest& request : matte.Passes(geometry)) {
    const Pass pass = setup.frame.PassFor(request);
    if (pass.planes.empty()) return {[](const Pixels&, const Pixels&, Run& nothing) { nothing = {}; }};
    if (request.role == PassRequest::Role::kCryptomatte) sources.push_back(CoverageSource(pass, over_alpha));
    if (request.role == PassRequest::Role::kChannel) sources.push_back(ChannelSource(pass.planes.front()));
    if (request.role == PassRequest::Role::kDepth)
      sources.push_back(DepthSource(pass.planes.front(), Band(matte.depth)));
  }
  AddKeys(matte, setup.working, sources);
  AddShapes(matte, setup.frame.display(), sources);
  return sources;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SourcesOf);
HWY_EXPORT(Combine);

std::vector<MatteSource> SourcesOf(const Matte& matte, const Geometry& geometry, const Setup& setup, bool over_alpha) {
  return HWY_DYNAMIC_DISPATCH(SourcesOf)(matte, geometry, setup, over_alpha);
}

void Combine(Combination how, const Run& other, int count, Run& matte) {
  HWY_DYNAMIC_DISPATCH(Combine)(how, other, count, matte);
}

}  // namespace hdrgrade
#endif
