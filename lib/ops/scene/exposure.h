// The exposure model of Unity's HDRP.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "measure/adaptation.h"
#include "measure/meter.h"
#include "ops/scene/applied_exposure.h"
#include "stage/operator.h"

namespace hdrgrade {

// Where the gauges read the frame, if some step needs a measurement. It changes no pixel.
struct Measuring {
  static constexpr const char* kName = "measure";
  static constexpr Phase kPhase = Phase::kMeasure;

  bool active() const { return true; }
  Needs needs() const { return {}; }
  void Prepare(const Setup& /*setup*/, StageList& /*stages*/) const {}
};

struct Exposure : MeterSettings, AdaptationSettings {
  static constexpr const char* kName = "exposure";
  static constexpr Phase kPhase = Phase::kExposure;
  static constexpr Range kFrameRates{0.001, 10000};
  enum class Mode { kManual, kEv100, kCamera, kAuto, kHistogram };

  struct Files {
    std::shared_ptr<const Grid> mask;
  };

  bool enabled = true;
  Mode mode = Mode::kManual;
  double compensation = 0;
  double ev100 = 0;
  double aperture = 16;
  double shutter = 1.0 / 200;
  double iso = 200;
  double lens_attenuation = 0.65;
  std::string mask;
  Pair percentiles{40, 90};
  double highlight_priority = 0;
  double highlight_range = 3;
  CurveKeys remap;

  bool operator==(const Exposure&) const = default;
  bool active() const { return enabled; }
  Needs needs() const;
  void Describe(FieldTable& table);
  Files Load(const Loader& loader) const;
  void AddGauges(const Setup& setup, MeasurementSet wanted, Gauges& gauges) const;
  Key GaugeKey(const Parameters& look, const Key& key, Measurement measurement) const;
  MeterWeights Weights(const Setup& setup) const;
  std::unique_ptr<LightMeter> NewMeter(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const {
    stages.AddMatrix(Scaling(AppliedTo(setup.frame).multiplier));
  }

  bool meters() const { return enabled && (mode == Mode::kAuto || mode == Mode::kHistogram); }
  Pair AveragedPercentiles() const { return mode == Mode::kAuto ? Pair{0, 100} : percentiles; }
  // The EV that a frame's measurements ask for, before adaptation and limits.
  std::optional<double> Target(const Measurements& measured) const;
  // A metered mode falls back to manual when nothing has weight.
  AppliedExposure AppliedTo(const FrameContext& frame) const;
  // The EV that gives this multiplier.
  double Ev100For(double multiplier) const;
};

}  // namespace hdrgrade
