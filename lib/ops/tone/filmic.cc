#include "ops/tone/filmic.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/tone/filmic.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "ops/tone/aces_front-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// A toe and a shoulder of tanh, and a line, over log10 of the input.
class Film {
 public:
  explicit Film(const Filmic& f) : slope_(Float(f.slope)), toe_(Float(f.toe)), shoulder_(Float(f.shoulder)) {
    const double toe_scale = std::max(1 + f.black_clip - f.toe, kLeastSpan);
    const double to_grey =
        f.toe > kLongToe ? kAboveGrey - f.toe : -toe_scale * std::atanh((kMiddleGrey + f.black_clip) / toe_scale - 1);
    const double toe_start = std::log10(kMiddleGrey) + to_grey / f.slope;
    const double shoulder_start = toe_start + (f.toe + f.shoulder - 1) / f.slope;
    toe_scale_ = Float(toe_scale);
    shoulder_scale_ = Float(std::max(1 + f.white_clip - f.shoulder, kLeastSpan));
    toe_start_ = Float(toe_start);
    shoulder_start_ = Float(shoulder_start);
    blend_start_ = Float(std::min(toe_start, shoulder_start));
    blend_rate_ = Float(1 / std::max(std::abs(toe_start - shoulder_start), kLeastSpan));
  }

  static HWY_INLINE V Log10(V x) { return Log2(Max(x, kTiny)) * kLog10Of2; }

  HWY_INLINE V operator()(V log) const {
    const V from_toe = (log - toe_start_) * slope_;
    const V from_shoulder = (log - shoulder_start_) * slope_;
    const V line = from_toe + (1 - toe_);
    const V low = Select(from_toe < 0.F, Bend(from_toe, toe_scale_) + (1 - toe_), line);
    const V high = Select(from_shoulder > 0.F, Bend(from_shoulder, shoulder_scale_) + shoulder_, line);
    return Mix(low, high, Ease((log - blend_start_) * blend_rate_));
  }

 private:
  static constexpr double kLeastSpan = 1e-6;  // For a toe, shoulder or line of no length.
  // With a longer toe than this, Unreal puts middle grey on the line.
  static constexpr double kLongToe = 0.8;
  static constexpr double kAboveGrey = 1 - kMiddleGrey;
  static constexpr float kLog10Of2 = 0.30102999566F;

  // scale * tanh(x / scale)
  static HWY_INLINE V Bend(V x, float scale) { return scale - (2 * scale) / (1.F + Exp2(x * (2 * kLog2OfE / scale))); }

  float slope_, toe_, shoulder_;
  float toe_scale_ = 0, shoulder_scale_ = 0, toe_start_ = 0, shoulder_start_ = 0, blend_start_ = 0, blend_rate_ = 0;
};

// Unreal's ExpandMat and BlueCorrect, both taken to AP1.
constexpr Mat3 kExpand =
    FromRows({1.370413, -0.329291, -0.063683}, {-0.083434, 1.097091, -0.010861}, {-0.025793, -0.098626, 1.203694});
constexpr Mat3 kBlue = FromRows({0.938639, 0, 0.061361}, {0, 0.830794, 0.169206}, {0, 0, 1});
// How fast the gamut's expansion sets in, with the squares of chroma and of luminance.
constexpr float kExpansionRate = 4;

}  // namespace

// In one loop the steps make a longer chain than the processor can overlap with the next pixels'.
Stage FilmicStage(const Filmic& filmic) {
  const AcesFront front;
  const Film film(filmic);
  const Matrix correct(hdrgrade::Mix(Mat3(), kBlue, filmic.blue_correction));
  const Matrix restore(hdrgrade::Mix(Mat3(), Inverse(kBlue), filmic.blue_correction));
  const std::array<Stage, 5> steps = {
      PerColor([front, correct, expand = Matrix(kExpand),
                expansion = Float(-kExpansionRate * filmic.expand_gamut)](Rgb c) HDRGRADE_KERNEL {
        c = Positive(c);
        const V y = front.Luminance(c);
        const Rgb off_grey = c * (1.F / Max(y, kTiny)) - Grey(Splat(1));
        const V distance = off_grey.r * off_grey.r + off_grey.g * off_grey.g + off_grey.b * off_grey.b;
        return correct * Mix(c, expand * c, (1.F - Exp2(distance * -kExpansionRate)) * (1.F - Exp2(y * y * expansion)));
      }),
      PerColor([front](const Rgb& c) HDRGRADE_KERNEL { return front(c); }),
      PerChannel([](V x) HDRGRADE_KERNEL { return Film::Log10(x); }),
      PerChannel([film](V log) HDRGRADE_KERNEL { return film(log); }),
      PerColor([front, restore](const Rgb& c)
                   HDRGRADE_KERNEL { return restore * Positive(front.Desaturated(c, kOdtSaturation)); })};
  return [steps](Pixels& pixels) {
    for (const Stage& step : steps) step(pixels);
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FilmicStage);

Stage FilmicStage(const Filmic& filmic) { return HWY_DYNAMIC_DISPATCH(FilmicStage)(filmic); }

}  // namespace hdrgrade
#endif
