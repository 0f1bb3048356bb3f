#pragma once

#include <optional>

#include "color/illuminant.h"
#include "stage/operator.h"

namespace hdrgrade {

// Unity's two sliders, for colours in these primaries.
Mat3 BalanceMatrix(double temperature, double tint, const Primaries& primaries);
void DescribeBalance(double& temperature, double& tint, FieldTable& table);

// Unity's temperature and tint, after an adaptation from the scene's black-body light.
struct WhiteBalance {
  static constexpr const char* kName = "white_balance";
  static constexpr const char* kTitle = "colour: white balance";
  static constexpr Phase kPhase = Phase::kColor;

  bool enabled = true;
  double temperature = 0;
  double tint = 0;
  double kelvin = kNeutralKelvin;
  // These two are for MeasuredWhiteBalance.
  std::optional<double> automatic = std::nullopt;
  std::optional<Pair> neutral = std::nullopt;

  bool active() const { return enabled && (temperature != 0 || tint != 0 || kelvin != kNeutralKelvin); }
  Needs needs() const { return {}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Takes away the cast of the light that is measured. It comes earlier.
struct MeasuredWhiteBalance {
  static constexpr const char* kName = "white balance";
  static constexpr const char* kTitle = "colour: measured white balance";
  static constexpr Phase kPhase = Phase::kColor;

  bool active(const Setup& setup) const;
  Needs needs() const { return {.settings = {typeid(WhiteBalance)}, .measurements = {Measurement::kIlluminant}}; }
  void AddGauges(const Setup& setup, MeasurementSet wanted, Gauges& gauges) const;
  Key GaugeKey(const Parameters& look, const Key& key, Measurement measurement) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
