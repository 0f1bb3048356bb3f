#include "ops/scene/exposure.h"

#include <algorithm>
#include <cmath>

#include "base/fail.h"
#include "measure/highlights.h"

namespace hdrgrade {
namespace {

constexpr double kIsoSpeed = 100;

// The gain that brings the luminance which saturates a sensor to 1.
AppliedExposure FromEv(double ev, double lens_attenuation) {
  constexpr double kSaturationExposure = 0.78;  // ISO 12232's 78 / S lux seconds.
  return {ev, lens_attenuation / (kSaturationExposure * std::exp2(ev))};
}

void GateKeys(const Exposure& e, FieldTable& table) {
  using Mode = Exposure::Mode;
  using enum MeterSettings::Metering;
  table.ActIf(
      {"ev100"}, [&e] { return e.mode == Mode::kEv100; }, "exposure.mode is ev100");
  table.ActIf(
      {"aperture", "shutter", "iso"}, [&e] { return e.mode == Mode::kCamera; }, "exposure.mode is camera");
  table.ActIf(
      {"lens_attenuation"}, [&e] { return e.mode != Mode::kManual; }, "exposure.mode is not manual");
  table.ActIf(
      {"percentiles"}, [&e] { return e.mode == Mode::kHistogram; }, "exposure.mode is histogram");
  table.ActIf(
      {"calibration", "metering", "center", "spot_radius", "radii", "softness", "mask", "floor", "highlight_priority",
       "highlight_range", "remap", "limits", "speed_dark_to_light", "speed_light_to_dark"},
      [&e] { return e.mode == Mode::kAuto || e.mode == Mode::kHistogram; }, "exposure.mode is auto or histogram");
  table.ActIf(
      {"center"}, [&e] { return e.metering != kAverage && e.metering != kMask; },
      "exposure.metering is center_weighted, spot or ellipse");
  table.ActIf(
      {"spot_radius"}, [&e] { return e.metering == kSpot; }, "exposure.metering is spot");
  table.ActIf(
      {"radii", "softness"}, [&e] { return e.metering == kEllipse; }, "exposure.metering is ellipse");
  table.ActIf(
      {"mask"}, [&e] { return e.metering == kMask; }, "exposure.metering is mask");
  table.ActIf(
      {"highlight_range"}, [&e] { return e.highlight_priority > 0; }, "exposure.highlight_priority is above 0");
  table.ActIf(
      {"speed_dark_to_light", "speed_light_to_dark"}, [&e] { return e.adaptation == Exposure::Adaptation::kEye; },
      "exposure.adaptation is eye");
  // A measured white balance adapts too.
  table.ActIfUsed({"exposure.adaptation", "exposure.smooth_seconds", "exposure.cuts"},
                  "exposure.mode is auto or histogram, or white_balance.auto is above 0");
  table.Use({"exposure"}, [&e] { return e.meters(); });
}

}  // namespace

void Exposure::Describe(FieldTable& table) {
  using field::Number;
  using field::Numbers;
  constexpr Range kEvs{-32, 64};
  constexpr MeasurementSet kOwn{Measurement::kMetered, Measurement::kHighlight};
  table
      .Add("mode", field::OneOf(&mode, {"manual", "ev100", "camera", "auto", "histogram"}),
           "Where the exposure comes from. The last two meter the frame.")
      .Affects(kOwn);
  table.Add("compensation", Number{&compensation, {-40, 40}}, "Stops to brighten by, in every mode.")
      .Usually(kUsualStops);
  table.Add("ev100", Number{&ev100, kEvs}, "The exposure value, for mode ev100.");
  table.Add("aperture", Number{&aperture, {0.5, 256}}, "The f-number, for mode camera.");
  table.Add("shutter", field::Seconds{&shutter, {1e-6, 3600}}, "The shutter time, for mode camera.");
  table.Add("iso", Number{&iso, {1, 1e7}}, "The sensitivity, for mode camera.");
  table.Add("calibration", Number{&calibration, {1, 100}}, "The light meter's constant K.").Affects(kOwn).Fixed();
  table.Add("lens_attenuation", Number{&lens_attenuation, {0.01, 2}}, "The lens's factor q.");

  table
      .Add("metering", field::OneOf(&metering, {"center_weighted", "average", "spot", "ellipse", "mask"}),
           "How much each pixel counts.")
      .Affects(kOwn);
  table.Add("center", Numbers{center, {0, 1}}, "The middle of the metered area, as fractions from the top left.")
      .Point()
      .Affects(kOwn, metering != Metering::kAverage && metering != Metering::kMask)
      .Fixed();
  table
      .Add("spot_radius", Number{&spot_radius, {0, 2}},
           "The spot's radius, as a fraction of the mean of width and height.")
      .Affects(kOwn, metering == Metering::kSpot)
      .Fixed();
  table.Add("radii", Numbers{radii, {0.001, 10}}, "The ellipse's radii, as fractions of width and height.")
      .Affects(kOwn, metering == Metering::kEllipse)
      .Fixed();
  table.Add("softness", Number{&softness, {0, 10}}, "How gradually the ellipse's weight falls. 0 is a hard edge.")
      .Affects(kOwn, metering == Metering::kEllipse)
      .Fixed();
  table.Add("mask", field::Path{&mask, {}}, "An image whose first channel is the weight, for metering mask.")
      .Affects(kOwn, metering == Metering::kMask);
  table.Add("percentiles", Numbers{percentiles, {0, 100}}, "The part of the histogram that is averaged.")
      .Affects(kOwn, mode == Mode::kHistogram)
      .Fixed();
  table.Add("floor", Number{&floor, {1e-12, 1e6}}, "Darker pixels count as this luminance.").Affects(kOwn).Fixed();
  table.Add("highlight_priority", Number{&highlight_priority, {0, 1}},
            "How far a metered exposure gives way to highlights.");
  table.Add("highlight_range", Number{&highlight_range, {0, 40}},
            "Stops above the metered value that they may reach before it does.");
  table
      .Add("remap", field::Curve{&remap, {-1000, 1000}, {-1000, 1000}, Spline::Ends::kHold},
           "A curve from metered EV to the EV used.")
      .Usually({-5, 15});
  table.Add("limits", Numbers{limits, kEvs}, "The lowest and highest EV that metering may give.");

  table
      .Add("adaptation", field::OneOf(&adaptation, {"eye", "smooth", "lock", "none"}),
           "How a metered exposure and a measured white balance move through a sequence.")
      .IgnoresSection()
      .Indirect();
  table.Add("fps", field::Rate{&fps, kFrameRates}, "Frames a second, for adaptation, movies and timecode.")
      .Fixed()
      .IgnoresSection()
      .Indirect()
      .Overrules("exposure.fps_from_header");
  table
      .Add("fps_from_header", field::Flag{&fps_from_header},
           "A rate in a sequence's first header takes the place of the default 24. Giving fps switches this off.")
      .IgnoresSection()
      .Indirect();
  table
      .Add("speed_dark_to_light", Number{&speed_dark_to_light, {0, 10000}},
           "Halvings of the gap a second as the scene brightens.")
      .Fixed()
      .Indirect();
  table
      .Add("speed_light_to_dark", Number{&speed_light_to_dark, {0, 10000}},
           "Halvings of the gap a second as it darkens.")
      .Fixed()
      .Indirect();
  table.Add("smooth_seconds", Number{&smooth_seconds, {0, 3600}}, "The Gaussian's sigma, for adaptation smooth.")
      .Fixed()
      .IgnoresSection()
      .Indirect();
  table.Add("cuts", field::FrameNumbers{&cuts}, "Frames that start a new shot.").IgnoresSection().Indirect();

  table.Require([this] { return percentiles[0] <= percentiles[1]; }, "percentiles", "the lower one first");
  table.Require([this] { return limits[0] <= limits[1]; }, "limits", "the lower one first");
  table.Require([this] { return metering != Metering::kMask || !mask.empty(); }, "metering",
                "exposure.mask to name an image");
  GateKeys(*this, table);
}

// If exposure is switched off the file need not exist, and views of the meter show even weights.
Exposure::Files Exposure::Load(const Loader& loader) const {
  if (metering != Metering::kMask || !enabled) return {};
  return {std::make_shared<const Grid>(AsUsageError("exposure.mask", [&] { return loader.first_channel(mask); }))};
}

Needs Exposure::needs() const {
  if (!meters()) return {};
  return {.measurements = highlight_priority > 0 ? MeasurementSet{Measurement::kMetered, Measurement::kHighlight}
                                                 : MeasurementSet{Measurement::kMetered}};
}

void Exposure::AddGauges(const Setup& setup, MeasurementSet wanted, Gauges& gauges) const {
  if (wanted.Has(Measurement::kMetered)) gauges.push_back(NewMeter(setup));
  if (wanted.Has(Measurement::kHighlight))
    gauges.push_back(std::make_unique<HighlightMeter>(*this, setup.frame.display()));
}

Key Exposure::GaugeKey(const Parameters& /*look*/, const Key& key, Measurement measurement) const {
  if (measurement == Measurement::kIlluminant) return key;
  return key.With(std::tuple(static_cast<const MeterSettings&>(*this), enabled ? mask : "", AveragedPercentiles()));
}

MeterWeights Exposure::Weights(const Setup& setup) const {
  return {*this, setup.look.files<Exposure>().mask, setup.frame.display()};
}

std::unique_ptr<LightMeter> Exposure::NewMeter(const Setup& setup) const {
  return std::make_unique<LightMeter>(*this, AveragedPercentiles(), setup.working, Weights(setup));
}

std::optional<double> Exposure::Target(const Measurements& measured) const {
  if (!measured.metered_ev100) return std::nullopt;
  double metered = *measured.metered_ev100;
  if (measured.highlight_ev100)
    metered += highlight_priority * std::max(*measured.highlight_ev100 - highlight_range - metered, 0.0);
  return (remap.empty() ? metered : Spline(remap, Spline::Ends::kHold)(metered)) - compensation;
}

AppliedExposure Exposure::AppliedTo(const FrameContext& frame) const {
  if (!enabled) return {};
  if (mode == Mode::kEv100) return FromEv(ev100 - compensation, lens_attenuation);
  if (mode == Mode::kCamera) {
    return FromEv(std::log2(kIsoSpeed * aperture * aperture / (shutter * iso)) - compensation, lens_attenuation);
  }
  const std::optional<double> ev = frame.adapted_ev100 ? frame.adapted_ev100 : Target(frame.measured);
  if (!meters() || !ev) return {std::nullopt, std::exp2(compensation)};
  return FromEv(std::clamp(*ev, limits[0], limits[1]), lens_attenuation);
}

double Exposure::Ev100For(double multiplier) const {
  return std::log2(FromEv(0, lens_attenuation).multiplier / multiplier);
}

}  // namespace hdrgrade
