// The kernels of a correction. Their formulas are those of Unity's LutBuilderHdr shader.
#pragma once

#include "params/fields.h"
#include "stage/stage.h"

namespace hdrgrade {

// About middle grey, in ARRI's LogC without its linear toe. Its black is a little below 0.
Stage LogCContrastStage(double contrast);
// The same in ACEScc, for AP0 values. Negatives count as 0.
Stage AcesCcContrastStage(double contrast);

// Negatives become 0.
Stage ColorFilterStage(const Vec3& filter);

// Two soft-light blends on gamma-encoded values.
struct SplitToning {
  static constexpr Vec3 kNeutral{0.5, 0.5, 0.5};

  Vec3 shadows = kNeutral;
  Vec3 highlights = kNeutral;
  double balance = 0;

  bool active() const { return shadows != kNeutral || highlights != kNeutral; }
};
// It does the work of a colour filter first.
Stage SplitToningStage(const Vec3& filter, const SplitToning& toning, const Vec3& luminance);

// A gain for each of three ranges of luminance.
struct ToneRanges {
  static constexpr Vec3 kNeutral{1, 1, 1};

  Vec3 shadows = kNeutral;
  Vec3 midtones = kNeutral;
  Vec3 highlights = kNeutral;
  Pair shadows_range{0, 0.3};
  Pair highlights_range{0.55, 1};

  bool active() const { return shadows != kNeutral || midtones != kNeutral || highlights != kNeutral; }
};
// It does the work of a channel mixer first. Negatives pass.
Stage ToneRangesStage(const Mat3& mixer, const ToneRanges& ranges, const Vec3& luminance);

struct LiftGammaGain {
  Vec3 lift{0, 0, 0};
  Vec3 gamma{1, 1, 1};
  Vec3 gain{1, 1, 1};

  bool operator==(const LiftGammaGain&) const = default;
  bool active() const { return *this != LiftGammaGain(); }
};
// Negatives become 0 after the gain and the lift.
Stage LiftGammaGainStage(const LiftGammaGain& wheels);

}  // namespace hdrgrade
