#include "ops/scene/contact_shadows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/contact_shadows.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/screen/hits-inl.h"
#include "ops/scene/screen/shade-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// The shadow blurred over the grid's tile, and the share of that to use. The sun is no point, so a shadow softens with
// the way that it has come. That hides the steps of the pixels which cast it.
Plane Softened(const Screen& screen, const Plane& distances) {
  constexpr float kSunDiameter = 0.0093F;  // In radians.
  const Surfaces& grid = screen.grid();
  const Plane term = NewTerm(screen, 2);
  ForEachVector(grid.width(), grid.height(), [&](int x, int y) HDRGRADE_KERNEL {
    const V distance = Load(distances.At(0, x, y));
    const V tiles = distance * Load(grid.depth.At(0, x, y)) * (kSunDiameter / (Interleaved::kSide * grid.pixel()));
    StoreInside(OrZero(distance > 0.F, Splat(1)), term, 0, x, y);
    StoreInside(Saturate(tiles), term, 1, x, y);
  });
  return Denoised(screen, term, Follows::kSlant);
}

}  // namespace

void AddContactShadows(const ContactShadows& shadows, const Setup& setup, StageList& stages) {
  const Screen& screen = Screen::In(setup);
  const Vec3 sun = screen.camera.sun;
  const Marcher marcher(screen.full, screen.grid(),
                        {shadows.length, shadows.thickness, 1 / shadows.quality, Marcher::Backs::kHit});
  const Hits traced(screen, marcher, [&](const Site& /*site*/) HDRGRADE_KERNEL { return Toward(sun); });
  const Plane& hits = traced.full();
  const Plane soft = Softened(screen, traced.on_grid());
  const Surfaces& full = screen.full;
  const auto sunlight = [&](int x, int y) HDRGRADE_KERNEL {
    const auto at = [&](int c) HDRGRADE_KERNEL { return Load(full.normals.At(c, x, y)); };
    return OrZero(Load(full.depth.At(0, x, y)) > 0.F, Saturate(Dot({at(0), at(1), at(2)}, Toward(sun))));
  };
  const Stage groups = shadows.LightFor(ContactShadows::kName, setup);
  const auto kernel = [&](Pixels& run, const Run& strength, Pixels& term) HWY_ATTR {
    Pixels light = run;
    if (groups) groups(light);
    Enlarge(screen, soft, Follows::kSlant, run, {&term.r, &term.g});
    for (int i = 0; i < run.count; i += kLanes) {
      // A pixel on an edge has its sunlight from the surfaces in it that face the sun.
      const V facing = Filtered(run.x + i, run.y, sunlight);
      const V lit = Filtered(run.x + i, run.y, [&](int x, int y) HDRGRADE_KERNEL {
        return hn::IfThenZeroElse(Load(hits.At(0, x, y)) > 0.F, sunlight(x, y));
      });
      const V softness = Saturate(Load(term.g, i) / Max(Load(term.r, i), kTiny));
      const V shade = OrZero(facing > 0.F, Mix(lit / Max(facing, kTiny), 1.F - Load(term.r, i), softness));
      const V open = Select(Load(full.depth.At(0, run.x + i, run.y)) > 0.F, shade, Splat(1));
      StoreRgb(Grey(open), term, i);
      StoreRgb(Shaded(LoadRgb(run, i), LoadRgb(light, i) * (groups ? Splat(1) : sunlight(run.x + i, run.y)), open,
                      Load(strength, i)),
               run, i);
    }
  };
  EffectRunner(shadows, setup).Apply(kernel, stages);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddContactShadows);

void ContactShadows::Describe(FieldTable& table) {
  DescribeStrength(table);
  table.Use({"sun"}, [this] { return active(); });
  table.Add("length", field::Number{&length, kSceneLengths},
            "How far towards the sun a surface still casts one, in the depth's units.");
  table.Add("thickness", field::Number{&thickness, kSceneLengths}, kThicknessDoc);
  table.Add("light", field::Texts{&light},
            "The sun's light groups. If it is not set, the picture as far as it faces the sun.");
}

void ContactShadows::Prepare(const Setup& setup, StageList& stages) const {
  HWY_DYNAMIC_DISPATCH(AddContactShadows)(*this, setup, stages);
}

}  // namespace hdrgrade
#endif
