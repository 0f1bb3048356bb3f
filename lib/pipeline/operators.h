// Every operator, in the order in which they run. The rest of the pipeline names none of them.
// An edit to any operator rebuilds whatever includes this, so in the library only look.cc does.
#pragma once

#include "ops/color/adjust.h"
#include "ops/color/corrections.h"
#include "ops/color/curves.h"
#include "ops/color/mattes.h"
#include "ops/color/white_balance.h"
#include "ops/finish/background.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/dither.h"
#include "ops/finish/encoding.h"
#include "ops/finish/grain.h"
#include "ops/finish/views.h"
#include "ops/optics/bloom.h"
#include "ops/optics/lens.h"
#include "ops/optics/local_exposure.h"
#include "ops/optics/vignette.h"
#include "ops/scene/ambient_occlusion.h"
#include "ops/scene/bounce_light.h"
#include "ops/scene/contact_shadows.h"
#include "ops/scene/decoding.h"
#include "ops/scene/effect_view.h"
#include "ops/scene/exposure.h"
#include "ops/scene/fog.h"
#include "ops/scene/geometry.h"
#include "ops/scene/lights.h"
#include "ops/scene/reflections.h"
#include "ops/scene/subsurface.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"
#include "pipeline/operator_list.h"

namespace hdrgrade {

// clang-format off
using Operators = OperatorList<
    Geometry,
    Mattes,
    Decoding,
    Lights,
    ContactShadows,
    AmbientOcclusion,
    Subsurface,
    BounceLight,
    Reflections,
    Fog,
    // The frame is measured here.
    Exposure,
    Bloom,
    LocalExposure,
    MattesInUse,
    Lens,
    // Alpha is divided out here, and the glow is added.
    Vignette,
    MeasuredWhiteBalance,
    WhiteBalance,
    Adjust,
    Curves,
    Corrections,
    Tonemap,
    LutAsTonemap,
    DisplayCorrections,
    Lut,
    Background,
    Encoding,
    // Clipping is counted here. Then alpha is put back, or a view takes over.
    BloomView,
    FalseColorView,
    ClippingView,
    MeterWeightsView,
    EffectView,
    MatteView,
    // The picture is cropped and resized here.
    Grain,
    // And padded here.
    BurnIn,
    Dither,
    DropNegatives>;
// clang-format on

}  // namespace hdrgrade
