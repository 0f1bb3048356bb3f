#include "ops/color/white_balance.h"

#include "measure/light_gauges.h"

namespace hdrgrade {
namespace {

// CIECAM02's cone responses from XYZ (CIE 159:2004).
constexpr Mat3 kCat02 = FromRows({0.7328, 0.4296, -0.1624}, {-0.7036, 1.6975, 0.0061}, {0.0030, 0.0136, 0.9834});
// The same from Rec.709, as rounded in Unity's LIN_2_LMS_MAT.
constexpr Mat3 kLmsFromRec709 =
    FromRows({0.390405, 0.549941, 0.00892632}, {0.0708416, 0.963172, 0.00135775}, {0.0231082, 0.128021, 0.936245});

// As Unity's ComputeColorBalance: temperature moves the white along the daylight locus, and tint across it.
Vec3 LmsOfWhite(double temperature, double tint) {
  constexpr double kSliderPerUnit = 60;
  constexpr double kD65X = 0.31271;
  constexpr double kCoolerStep = 0.1;
  constexpr double kWarmerStep = 0.05;
  constexpr double kTintStep = 0.05;
  const double t = temperature / kSliderPerUnit;
  const double x = kD65X - t * (t < 0 ? kCoolerStep : kWarmerStep);
  // The CIE's daylight locus, with its constant term moved so that it passes through D65.
  const double daylight_y = 2.87 * x - 3 * x * x - 0.27509507;
  return kCat02 * XyzOf({x, daylight_y + kTintStep * tint / kSliderPerUnit});
}

double ShareByDefault(const WhiteBalance& keys) { return keys.neutral ? 1 : 0; }
double MeasuredShare(const WhiteBalance& keys) {
  return keys.enabled ? keys.automatic.value_or(ShareByDefault(keys)) : 0;
}

}  // namespace

Mat3 BalanceMatrix(double temperature, double tint, const Primaries& primaries) {
  const Mat3 lms_from_rgb = kLmsFromRec709 * Conversion(primaries, kRec709);
  return Inverse(lms_from_rgb) * Diagonal(Ratio(LmsOfWhite(0, 0), LmsOfWhite(temperature, tint))) * lms_from_rgb;
}

void DescribeBalance(double& temperature, double& tint, FieldTable& table) {
  table.Add("temperature", field::Number{&temperature, {-100, 100}}, "Positive is warmer, negative cooler.");
  table.Add("tint", field::Number{&tint, {-100, 100}}, "Positive is more magenta, negative greener.");
}

void WhiteBalance::Describe(FieldTable& table) {
  DescribeBalance(temperature, tint, table);
  table.Add("kelvin", field::Number{&kelvin, {kLeastKelvin, kMostKelvin}},
            "The temperature of the scene's light, which is made white.");
  table.Add("auto", field::Share{&automatic, ShareByDefault(*this)},
            "How much of the measured cast is removed, before the other keys. With neutral the default is 1.");
  table
      .Add("neutral", field::OptionalPair{&neutral, {0, 1}},
           "Where to measure the light: a spot that should be grey, as fractions from the top left.")
      .Affects({Measurement::kIlluminant}, neutral.has_value())
      .Fixed()
      .Point();
  const auto measures = [this] { return automatic.value_or(ShareByDefault(*this)) > 0; };
  table.ActIf({"neutral"}, measures, "white_balance.auto is above 0");
  table.Use({"exposure"}, [this, measures] { return enabled && measures(); });
}

void WhiteBalance::Prepare(const Setup& setup, StageList& stages) const {
  if (kelvin != kNeutralKelvin) {
    const Mat3 xyz_from_rgb = XyzFromRgb(setup.working);
    const Mat3 adaptation = BradfordAdaptation(PlanckianWhite(kelvin), PlanckianWhite(kNeutralKelvin));
    stages.AddMatrix(Inverse(xyz_from_rgb) * adaptation * xyz_from_rgb);
  }
  if (temperature != 0 || tint != 0) stages.AddMatrix(BalanceMatrix(temperature, tint, setup.working));
}

bool MeasuredWhiteBalance::active(const Setup& setup) const { return MeasuredShare(setup.get<WhiteBalance>()) > 0; }

Key MeasuredWhiteBalance::GaugeKey(const Parameters& look, const Key& key, Measurement measurement) const {
  return measurement == Measurement::kIlluminant ? key.With(look.get<WhiteBalance>().neutral) : key;
}

void MeasuredWhiteBalance::AddGauges(const Setup& setup, MeasurementSet wanted, Gauges& gauges) const {
  if (!wanted.Has(Measurement::kIlluminant)) return;
  const std::optional<Pair>& neutral = setup.get<WhiteBalance>().neutral;
  gauges.push_back(neutral ? NewSpotIlluminantGauge(*neutral, setup.frame, setup.working)
                           : NewFrameIlluminantGauge(setup.frame, setup.working));
}

void MeasuredWhiteBalance::Prepare(const Setup& setup, StageList& stages) const {
  if (const std::optional<Vec3> illuminant = setup.frame.illuminant())
    stages.AddMatrix(CastRemoval(*illuminant, MeasuredShare(setup.get<WhiteBalance>()), setup.working));
}

}  // namespace hdrgrade
