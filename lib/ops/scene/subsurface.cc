#include "ops/scene/subsurface.h"

#include <cmath>

#include "ops/scene/screen/soft_term.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/subsurface.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/pyramid-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// The light that falls on a surface is its colour over this. A darker albedo would blow up noise and highlights.
HWY_INLINE Rgb DividingAlbedo(const Pixels& albedo, int i) {
  constexpr float kDarkest = 0.02F;
  const V least = Max(Load(albedo.alpha, i), kLeastMeteredAlpha) * kDarkest;
  return Each(LoadRgb(albedo, i), [least](V v) HDRGRADE_KERNEL { return hn::Max(v, least); });
}

HWY_INLINE Rgb Over(const Rgb& a, const Rgb& b) { return {a.r / b.r, a.g / b.g, a.b / b.b}; }

// The surface's area for each of the screen's at that depth: 1 where it faces the camera.
HWY_INLINE V Slant(const Facet& facet, const Xyz& ray, V z, const Rays& rays) {
  constexpr float kMost = 5;
  const V a = facet.across * z * (1 / rays.per_column);
  const V b = facet.down * z * (1 / rays.per_row);
  return Min(Length({a, b, 1.F - a * ray.x - b * ray.y}), kMost);
}

// Samples a disc on the screen (Golubev 2018), along one spiral for every pixel, so that there is no noise to blur
// away.
// A pixel's light is the first three channels times what falls on it, which keeps its detail at any size, plus the
// others.
Plane SpreadOf(const Subsurface& settings, const Screen& screen, const Pyramid& light) {
  constexpr int kSamples = 64;
  constexpr double kReach = 16;  // In radii. The profile has 0.4% of its weight beyond.
  constexpr auto kPi = std::numbers::pi_v<float>;
  const Surfaces& grid = screen.grid();
  const Rays rays = grid.rays;
  const int samples = Int(std::lround(kSamples * settings.quality));
  std::vector<std::array<float, 2>> ways(Size(samples));
  for (size_t k = 0; k < ways.size(); ++k) {
    const double angle = 2 * std::numbers::pi * kGoldenShare * Double(k);
    ways[k] = {Float(std::cos(angle) / rays.per_column), Float(std::sin(angle) / rays.per_row)};
  }
  const Triple per_radius(Ratio({1, 1, 1}, settings.radius));
  const float core = std::sqrt(rays.per_column * -rays.per_row / kPi);  // A disc of a pixel's area.
  const float widest = std::hypot(rays.per_column * Float(grid.width()), rays.per_row * Float(grid.height()));
  const DepthMap map(grid);
  const PyramidReader pyramid(light, grid);
  Plane spread = NewTerm(screen, 6);
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const Site site(grid, x, y);
    const auto falloff = [&](V distance) HDRGRADE_KERNEL {
      return Each(Splat(per_radius) * distance,
                  [](V radii) HDRGRADE_KERNEL { return Exp(Min(radii, 60) * (-1.F / 3)); });
    };
    // The profile's integral over the pixel itself.
    const Rgb at_core = falloff(site.z * core * hn::Sqrt(Slant(site.facet, site.ray, site.z, rays)));
    const Rgb own = Each(at_core, [](V e) HDRGRADE_KERNEL { return Max(1.F - e * (e * e + 3.F) * 0.25F, 1e-6F); });
    Rgb total = own;
    Rgb sum = Grey(Splat(0));
    const V span =
        Clamp(Float(kReach * std::ranges::max(settings.radius)) * Length(site.ray) / site.z - core, 0, widest);
    const bool is_inside = Any(hn::And(site.solid, Load(light.levels.At(Pyramid::kWeight, x, y)) > 0.F));
    for (int k = 0; k < samples && is_inside; ++k) {
      const float t = (Float(k) + 0.5F) / Float(samples);
      const V at = span * (t * t * t) + core;
      const V area = at * span * (2 * kPi * 3 * t * t / Float(samples));
      const V u = hn::MulAdd(at, Splat(ways[Size(k)][0]), site.x);
      const V v = hn::MulAdd(at, Splat(ways[Size(k)][1]), site.y);
      const Facet facet = map.At(u, v);
      const Mask on_screen = hn::And(hn::And(u > -0.5F, u < Float(grid.width()) - 0.5F),
                                     hn::And(v > -0.5F, v < Float(grid.height()) - 0.5F));
      const Mask counts = hn::And(on_screen, facet.w > 0.5F / GeometrySettings::kFarthest);
      const V z = 1.F / Select(counts, facet.w, Splat(1));
      const Xyz ray = RayAt(rays, u, v);
      const V distance = hn::Max(Length(ray * z + site.ray * hn::Neg(site.z)), site.z * core);
      // A square that holds another surface too would bring light across the gap.
      const V side = hn::Sqrt(area) * (1 / grid.pixel());
      const VInt wide = pyramid.Find(u, v, side);
      const V tolerance = (hn::Abs(facet.across) + hn::Abs(facet.down) + facet.w * grid.pixel()) * side;
      const Mask is_pure = hn::Abs(pyramid.Channel(Pyramid::kW, wide) - facet.w) < tolerance;
      const VInt square = hn::IfThenElse(hn::RebindMask(kInts, is_pure), wide, pyramid.Find(u, v, Splat(1)));
      const V common = OrZero(counts, area * z * z * Slant(facet, ray, z, rays) *
                                          pyramid.Channel(Pyramid::kWeight, square) / (distance * (8 * kPi)));
      const Rgb weight =
          Each(falloff(distance), [](V e) HDRGRADE_KERNEL { return e * (e * e + 1.F); }) * Splat(per_radius) * common;
      total = total + weight;
      sum = sum + pyramid.Color(square) * weight;
    }
    const Rgb kept = Over(own, total);
    const Rgb around = Over(sum, total);
    const V values[] = {kept.r, kept.g, kept.b, around.r, around.g, around.b};
    for (int c = 0; c < spread.channels(); ++c) StoreInside(values[c], spread, c, x, y);
  });
  return spread;
}

}  // namespace

void AddSubsurface(const Subsurface& settings, const Setup& setup, Screen& screen, StageList& stages) {
  const EffectPass pass(settings, setup, screen);
  const Stage read_albedo = pass.AlbedoStage();
  const auto new_painter = [&] {
    return [&read_albedo, read_matte = pass.NewMatteReader()](Pixels& run) HWY_ATTR {
      Pixels albedo = run;
      read_albedo(albedo);
      read_matte(albedo, run.alpha);
      for (int i = 0; i < run.count; i += kLanes) StoreRgb(Over(LoadRgb(run, i), DividingAlbedo(albedo, i)), run, i);
    };
  };
  const Plane spread = SpreadOf(settings, screen, BuildPyramid(screen, *setup.picture, new_painter));
  const auto kernel = [&](Pixels& run, const Run& strength, Pixels& term) HWY_ATTR {
    Pixels albedo = run;
    read_albedo(albedo);
    Pixels own;
    Enlarge(screen, spread, Follows::kPlace, run, {&own.r, &own.g, &own.b, &term.r, &term.g, &term.b});
    for (int i = 0; i < run.count; i += kLanes) {
      const Rgb c = LoadRgb(run, i);
      const Rgb light = Over(c, DividingAlbedo(albedo, i)) * LoadRgb(own, i) + LoadRgb(term, i);
      StoreRgb(light, term, i);
      StoreRgb(Mix(c, light * DividingAlbedo(albedo, i), Saturate(Load(strength, i))), run, i);
    }
  };
  pass.Apply(kernel, stages);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddSubsurface);

void Subsurface::Describe(FieldTable& table) {
  DescribeStrength(table);
  table.Add("radius", field::PerChannel{&radius, kSceneLengths},
            "How far red, green and blue spread, in the depth's units.");
}

void Subsurface::Prepare(const Setup& setup, StageList& stages) const {
  HWY_DYNAMIC_DISPATCH(AddSubsurface)(*this, setup, ScreenFor(kName, setup), stages);
}

}  // namespace hdrgrade
#endif
