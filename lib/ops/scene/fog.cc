#include "ops/scene/fog.h"

#include <cmath>
#include <numbers>

#include "image/unpack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/fog.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// The mean of 1 - sat(t) from `from` to `to`, in a form that stays exact as the ray turns level.
HWY_INLINE V MeanDensity(float from, V to) {
  const V low = Min(to, from);
  const V high = Max(to, from);
  const V span = high - low;
  const V a = Saturate(low);
  const V b = Saturate(high);
  const V in_ramp = 1.F - (a + b) * 0.5F;
  const V below = hn::Min(Max(hn::Neg(low), 0), span);
  return Select(span > kTiny, (below + (b - a) * in_ramp) / Max(span, kTiny), in_ramp);
}

}  // namespace

// Beer and Lambert's law along each pixel's ray. A depth that is NaN or not positive counts as the farthest.
Stage FogStage(const Fog& fog, const Vec3& fog_color, const FrameContext& context) {
  constexpr double kDegree = std::numbers::pi / 180;
  const double tangent = std::tan(fog.camera_fov.value_or(0) * kDegree / 2);
  const double per_height = fog.top_height ? 1 / (*fog.top_height - fog.base_height) : 0;
  return [frame = FrameFractions(context.display()), plane = context.PassFor(fog.Depth()).planes.front(),
          color = Triple(fog_color), density = Float(-fog.density), far = Float(fog.max_distance),
          across = Float(tangent), up = Float(tangent / context.input.pixel_aspect),
          by_height = fog.top_height.has_value(), camera = Float((fog.camera_height - fog.base_height) * per_height),
          cosine = Float(std::cos(fog.camera_pitch * kDegree) * per_height),
          sine = Float(std::sin(fog.camera_pitch * kDegree) * per_height)](Pixels& p) HWY_ATTR {
    const float y = (1 - 2 * frame.Down(p)) * up * frame.height / frame.width;
    Run depths;
    UnpackPass(p, plane, depths);
    const float climb = y * cosine + sine;
    for (int i = 0, count = p.count; i < count; i += kLanes) {
      const V x = (2.F * frame.Across(p, i) - 1.F) * across;
      const V per_depth = across == 0 ? Splat(density) : hn::Sqrt(x * x + (1 + y * y)) * density;
      const auto transmitted = [&](V z) HDRGRADE_KERNEL {
        return Exp(by_height ? z * per_depth * MeanDensity(camera, z * climb + camera) : z * per_depth);
      };
      const V depth = Load(depths, i);
      const V near = transmitted(Select(depth > 0.F, Min(depth, far), Splat(far)));
      const V alpha = Load(p.alpha, i);
      V fogged = alpha * (1.F - near);
      if (Any(alpha < 1.F)) {
        const V behind = (1.F - alpha) * (1.F - transmitted(Splat(far)));
        fogged = fogged + behind;
        Store(Min(alpha + behind, 1), p.alpha, i);
      }
      StoreRgb(LoadRgb(p, i) * near + Splat(color) * fogged, p, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FogStage);

void Fog::Describe(FieldTable& table) {
  constexpr double kLeastLength = 1e-6;
  constexpr Range kHeights{-1e9, 1e9};
  table.Add("density", field::Number{&density, {0, 1000}}, "Extinction for each unit of depth. 0 is no fog.");
  table.Add("color", field::Rgb{&color}, "The fog's light, before exposure.");
  table.Add("max_distance", field::Number{&max_distance, {kLeastLength, 1e9}},
            "The depth of the sky and of empty pixels.");
  table.AddAlias("depth_channel", "input.depth");
  table.Add("camera_fov", field::OptionalNumber{&camera_fov, {1, 179}},
            "The horizontal field of view in degrees. If set, depth is planar; if not, it is the ray's length.");
  table.Add("base_height", field::Number{&base_height, kHeights}, "Up to here the fog has its full density.");
  table.Add("top_height", field::OptionalNumber{&top_height, kHeights},
            "Where it has thinned to nothing. Needs camera_fov.");
  table.Add("camera_height", field::Number{&camera_height, kHeights}, "The camera's height, for fog with a top.");
  table.Add("camera_pitch", field::Number{&camera_pitch, {-90, 90}}, "How far the camera looks up, in degrees.");
  table.Require(!top_height || *top_height - base_height >= kLeastLength, "top_height",
                "a height above fog.base_height");
  table.Require(!active() || !top_height || camera_fov, "top_height", "fog.camera_fov to be set as well");
}

void Fog::Prepare(const Setup& setup, StageList& stages) const {
  stages.Add(HWY_DYNAMIC_DISPATCH(FogStage)(*this, color.In(setup.working), setup.frame));
}

}  // namespace hdrgrade
#endif
