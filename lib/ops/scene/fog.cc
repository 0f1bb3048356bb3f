#include "ops/scene/fog.h"

#include "image/unpack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/fog.cc"
#include <hwy/foreach_target.h>

#include "ops/scene/air-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// A depth that is NaN or not positive counts as the farthest. `gains` scale the fog's own light, unless it is null.
Stage FogStage(const Air& air, const Rays& rays, int plane, const Vec3& fog_color,
               const std::shared_ptr<const Plane>& gains) {
  return [air, rays, plane, color = Triple(fog_color), gains](Pixels& p) HWY_ATTR {
    const Air own = air;  // No store can alias it.
    const V y = Splat(rays.y0 + rays.per_row * Float(p.y));
    Run depths;
    UnpackPass(p, plane, depths);
    Run sunlit;
    sunlit.values.fill(1);
    if (const Window part = gains ? Intersection(p.window(), {0, 0, gains->width(), gains->height()}) : Window();
        !part.empty())
      std::copy_n(gains->At(0, part.x, part.y), part.width, sunlit.data() + (part.x - p.x));
    for (int i = 0, count = p.count; i < count; i += kLanes) {
      const RayInAir ray(own, Ramp(Float(p.x + i)) * rays.per_column + rays.x0, y);
      const V depth = Load(depths, i);
      const V near = Exp(hn::Neg(ray.ThicknessAt(Select(depth > 0.F, Min(depth, own.farthest), Splat(own.farthest)))));
      const V alpha = Load(p.alpha, i);
      V fogged = alpha * (1.F - near);
      if (Any(alpha < 1.F)) {
        const V behind = (1.F - alpha) * (1.F - Exp(hn::Neg(ray.ThicknessAt(Splat(own.farthest)))));
        fogged = fogged + behind;
        Store(Min(alpha + behind, 1), p.alpha, i);
      }
      StoreRgb(LoadRgb(p, i) * near + Splat(color) * (fogged * Load(sunlit, i)), p, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FogStage);

namespace {

PassRequest DepthOf(const Geometry& geometry) {
  return {PassRequest::Role::kDepth, geometry.depth, Fog::kName, "input.depth or fog.depth_channel"};
}

// Plain fog does without, so that a preset gives the same picture whatever a file says of its camera.
bool ReadsFileCamera(const Fog& fog, const Geometry& geometry) {
  return !geometry.fov && (fog.top_height || fog.shafts.acts());
}

}  // namespace

Needs Fog::needs(const Setup& setup) const {
  const auto& geometry = setup.get<Geometry>();
  Needs needs{.reach = Reach::kPixel,
              .writes = {kAlpha},
              .passes = {DepthOf(geometry)},
              .settings = {typeid(Geometry)},
              .fills = acts()};
  if (ReadsFileCamera(*this, geometry))
    needs.passes.push_back(Geometry::FieldOfViewFor(top_height ? "fog.top_height" : Shafts::kName));
  if (shafts.active()) needs.Add(shafts.NeedsFor(Shafts::kName, setup, {kSurfaces}));
  return needs;
}

// A key from the command line has the warning about keys without effect.
void Fog::Warn(const Parameters& /*look*/, const Review& review) const {
  if (review.topic == Review::Topic::kLook && enabled && shafts.acts() && !active() &&
      !review.is_given("fog.shafts.intensity"))
    review.Add("fog.shafts are shadows in the fog, and show only if fog.density is above 0");
}

void Fog::Describe(FieldTable& table) {
  constexpr double kLeastLength = 1e-6;
  constexpr Range kHeights{-1e9, 1e9};
  table.Add("density", field::Number{&density, {0, 1000}}, "Extinction for each unit of depth. 0 is no fog.")
      .Usually({0, 0.5});
  table.RestActIf([this] { return density > 0 || shafts.shown; }, "fog.density is above 0");
  table.Add("color", field::Rgb{&color}, "The fog's light, before exposure.");
  table.Add("max_distance", field::Number{&max_distance, {kLeastLength, 1e9}},
            "The depth of the sky and of empty pixels.");
  table.AddAlias("depth_channel", "input.depth");
  table.AddAlias("camera_fov", "camera.fov");
  table.Add("base_height", field::Number{&base_height, kHeights}, "Up to here the fog has its full density.");
  table.Add("top_height", field::OptionalNumber{&top_height, kHeights},
            "Where it has thinned to nothing. Needs a field of view.");
  std::get<field::OptionalNumber>(table.AddAlias("camera_height", "camera.height").slot).otherwise =
      FileCamera::kEyeHeight;
  std::get<field::OptionalNumber>(table.AddAlias("camera_pitch", "camera.pitch").slot).otherwise = 0;
  table.Require([this] { return !top_height || *top_height - base_height >= kLeastLength; }, "top_height",
                "a height above fog.base_height");
  if (acts()) table.MarkMeasuredUnder({"camera.roll", "camera.depth", "camera.up"});
  table.ActIf(
      {"base_height"}, [this] { return top_height.has_value(); }, "fog.top_height is set");
  table.Use({"input.depth", "camera.fov", "camera.depth"}, [this] { return active(); });
  table.Use({"camera"}, [this] { return active() && top_height; });
  table.AddOperator(shafts, false);
}

void Fog::Prepare(const Setup& setup, StageList& stages) const {
  constexpr float kThinnest = 1e-12F;  // For the view of shafts where there is no fog.
  const auto& geometry = setup.get<Geometry>();
  const Camera camera(geometry, ReadsFileCamera(*this, geometry) ? setup.frame.input.camera : FileCamera());
  if (top_height && !ReadsFileCamera(*this, geometry) && setup.frame.input.camera.pose && !geometry.pitch &&
      setup.warnings != nullptr) {
    setup.warnings->emplace_back(
        "with camera.fov set, fog takes the camera as level, and leaves out the pose in the header; give camera.pitch "
        "and camera.height, or leave camera.fov to the header");
  }
  const double per_height = top_height ? 1 / (*top_height - base_height) : 0;
  const Air air{std::max(Float(density), kThinnest),
                Float(max_distance),
                camera.has_radial_depth,
                top_height.has_value(),
                Float((camera.height - base_height) * per_height),
                Scaling(per_height) * camera.up};
  const auto gains = shafts.active() ? shafts.Prepare(air, setup, stages) : nullptr;
  if (!acts()) return;
  stages.Add(HWY_DYNAMIC_DISPATCH(FogStage)(air, camera.RaysOf(setup.frame),
                                            setup.frame.PassFor(DepthOf(geometry)).planes.front(),
                                            color.In(setup.working), gains));
}

}  // namespace hdrgrade
#endif
