#include "ops/ocio.h"

#include <cstdlib>

#include "base/fail.h"
#include "base/module.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/ocio.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// OpenColorIO works on packed RGBA, and is several times slower at repacking planes than this.
void ProcessPacked(const OcioModule::Processor& processor, Pixels& p) {
  alignas(64) float rgba[Size(kRunPixels) * 4];
  for (int i = 0; i < p.count; i += kLanes) {
    hn::StoreInterleaved4(Load(p.r, i), Load(p.g, i), Load(p.b, i), Splat(1), kFloats, rgba + Size(i) * 4);
  }
  processor(rgba, p.count);
  for (int i = 0; i < p.count; i += kLanes) {
    Rgb c = Grey(Splat(0));
    V unused = Splat(0);
    hn::LoadInterleaved4(kFloats, rgba + Size(i) * 4, c.r, c.g, c.b, unused);
    StoreRgb(Each(c, [](V v) HDRGRADE_KERNEL { return ClampNan(v, 0, kMaxValue); }), p, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ProcessPacked);

void OcioView::Describe(FieldTable& table) {
  table.Add("config", field::Path{&config, "ocio://"}, "The config file. If not set, the one that $OCIO names.");
  table.Add("display", field::Text{&display}, "If not set, the config's default display.");
  table.Add("view", field::Text{&view}, "If not set, the display's default view.");
  table.Add("look", field::Text{&look}, "Looks to use in place of the view's own.");
  table.Add("source", field::Text{&source},
            "The config's name for the working space. If not set, its scene_linear role.");
}

Stage LoadOcioView(const OcioView& view) {
  OcioView resolved = view;
  if (const char* path = std::getenv("OCIO"); resolved.config.empty() && path != nullptr) resolved.config = path;
  if (resolved.config.empty())
    FailUsage("tonemap.operator is ocio, but neither tonemap.ocio.config nor $OCIO names a config");
  try {
    const auto* module = static_cast<const OcioModule*>(LoadModule("ocio", "OpenColorIO"));
    return [processor = module->load(resolved)](Pixels& pixels) {
      HWY_DYNAMIC_DISPATCH(ProcessPacked)(processor, pixels);
    };
  } catch (const std::exception& error) {
    FailUsage("tonemap.ocio: {}: {}", resolved.config, error.what());
  }
}

}  // namespace hdrgrade
#endif
