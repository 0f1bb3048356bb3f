#pragma once

#include <optional>
#include <string>

#include "stage/geometry_settings.h"
#include "stage/operator.h"

namespace hdrgrade {

// Exponential fog from the depth pass, uniform or thinning with height.
struct Fog {
  static constexpr const char* kName = "fog";
  static constexpr Phase kPhase = Phase::kScene;

  bool enabled = true;
  double density = 0;
  Color color = Color::Grey(0.5);
  double max_distance = 1000;
  std::optional<double> camera_fov;
  double base_height = 0;
  std::optional<double> top_height;
  double camera_height = 1.7;
  double camera_pitch = 0;

  GeometrySettings geometry;

  bool operator==(const Fog&) const = default;
  void Follow(const GeometrySettings& settings) { geometry = settings; }
  bool active() const { return enabled && density > 0; }
  Needs needs() const { return {.passes = {Depth()}, .position = true, .fills = true}; }
  void Describe(FieldTable& table);
  // Changes the premultiplied colour and alpha.
  void Prepare(const Setup& setup, StageList& stages) const;

  PassRequest Depth() const {
    return {PassRequest::Role::kDepth, geometry.depth, kName, "input.depth or fog.depth_channel"};
  }
};

}  // namespace hdrgrade
