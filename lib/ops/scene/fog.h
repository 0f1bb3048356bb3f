#pragma once

#include <optional>

#include "ops/scene/screen/shafts.h"

namespace hdrgrade {

// Exponential fog from the depth pass, uniform or thinning with height.
struct Fog {
  static constexpr const char* kName = "fog";
  static constexpr Phase kPhase = Phase::kScene;

  bool enabled = true;
  double density = 0;
  Color color = Color::Grey(0.5);
  double max_distance = 1000;
  double base_height = 0;
  std::optional<double> top_height;
  Shafts shafts;

  bool operator==(const Fog&) const = default;
  void Show(const Parameters& /*look*/, std::string_view view) { shafts.shown = view == Shafts::kView; }
  bool acts() const { return enabled && density > 0; }
  bool active() const { return acts() || shafts.shown; }
  Needs needs(const Setup& setup) const;
  void Warn(const Parameters& look, const Review& review) const;
  void Describe(FieldTable& table);
  // Changes the premultiplied colour and alpha.
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
