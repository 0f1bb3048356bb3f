#pragma once

#include "ops/finish/views.h"
#include "ops/scene/ambient_occlusion.h"
#include "ops/scene/bounce_light.h"
#include "ops/scene/contact_shadows.h"
#include "ops/scene/reflections.h"
#include "ops/scene/screen/shafts.h"
#include "ops/scene/subsurface.h"

namespace hdrgrade {

// A screen-space effect's own term, as light.
struct EffectView {
  static constexpr const char* kName = "effect view";
  static constexpr Phase kPhase = Phase::kView;
  static constexpr std::array kViews = {ContactShadows::kName, AmbientOcclusion::kName, Subsurface::kName,
                                        BounceLight::kName,    Reflections::kName,      Shafts::kView};

  bool shown = false;

  void Show(std::string_view view) { shown = std::find(kViews.begin(), kViews.end(), view) != kViews.end(); }
  bool active() const { return shown; }
  Needs needs() const { return {.is_view = true}; }
  void Prepare(const Setup& setup, StageList& stages) const { AddShownView(setup, stages); }
};

}  // namespace hdrgrade
