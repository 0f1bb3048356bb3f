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

struct Exposure : MeterSettings, AdaptationSettings {
  static constexpr const char* kName = "exposure";
  static constexpr Phase kPhase = Phase::kExposure;
  static constexpr Range kFrameRates{0.001, 10000};
  enum class Mode { kManual, kEv100, kCamera, kAuto, kHistogram };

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
  void Load(const Loader& loader);
  void AddGauges(const Setup& setup, MeasurementSet wanted, Gauges& gauges) const;
  std::unique_ptr<LightMeter> NewMeter(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const {
    stages.AddMatrix(Scaling(AppliedTo(setup.frame).multiplier));
  }

  bool meters() const { return enabled && (mode == Mode::kAuto || mode == Mode::kHistogram); }
  // The EV that a frame's measurements ask for, before adaptation and limits.
  std::optional<double> Target(const Measurements& measured) const;
  // A metered mode falls back to manual when nothing has weight.
  AppliedExposure AppliedTo(const FrameContext& frame) const;
  // The EV that gives this multiplier.
  double Ev100For(double multiplier) const;
};

}  // namespace hdrgrade
