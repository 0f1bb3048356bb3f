#pragma once

#include "stage/operator.h"

namespace hdrgrade {

// Unity's two sliders, for colours in these primaries.
Mat3 BalanceMatrix(double temperature, double tint, const Primaries& primaries);
void DescribeBalance(double& temperature, double& tint, FieldTable& table);

// Unity's temperature and tint, after an adaptation from the scene's black-body light.
struct WhiteBalance {
  static constexpr const char* kName = "white_balance";
  static constexpr Phase kPhase = Phase::kColor;
  static constexpr double kNeutralKelvin = 6504;

  bool enabled = true;
  double temperature = 0;
  double tint = 0;
  double kelvin = kNeutralKelvin;

  bool active() const { return enabled && (temperature != 0 || tint != 0 || kelvin != kNeutralKelvin); }
  Needs needs() const { return {}; }
  void Describe(FieldTable& table);
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
