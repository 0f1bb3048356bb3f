// The pictures of --view. Each replaces the graded one after that has been counted, so no figure depends on it.
#pragma once

#include <array>

#include "measure/meter_weights.h"
#include "stage/operator.h"

namespace hdrgrade {

using SrgbBytes = std::array<int, 3>;
Vec3 LinearFromBytes(const SrgbBytes& color);
inline constexpr SrgbBytes kClippedColor{255, 0, 0};
inline constexpr SrgbBytes kCrushedColor{0, 64, 255};

// A range of exposed luminance, in stops from middle grey, that reaches up to the next band.
struct FalseColorBand {
  float from_stops;
  SrgbBytes color;
};
inline constexpr std::array<FalseColorBand, 9> kFalseColorBands = {{{-1000, {48, 0, 80}},
                                                                    {-6.5F, {24, 48, 200}},
                                                                    {-4.5F, {0, 150, 215}},
                                                                    {-2.5F, {30, 165, 95}},
                                                                    {-0.5F, {128, 128, 128}},
                                                                    {0.5F, {235, 225, 70}},
                                                                    {2.5F, {250, 145, 20}},
                                                                    {4.5F, {225, 25, 25}},
                                                                    {6.5F, {255, 255, 255}}}};

// For a view of SideChannels::shown, as light with no grade.
void AddShownView(const Setup& setup, StageList& stages);

// The glow alone, graded.
struct BloomView {
  static constexpr const char* kName = "bloom";
  static constexpr Phase kPhase = Phase::kView;

  bool shown = false;

  bool active() const { return shown; }
  Needs needs() const { return {.is_view = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Each pixel's band of exposed luminance.
struct FalseColorView {
  static constexpr const char* kName = "false_color";
  static constexpr Phase kPhase = Phase::kView;

  bool shown = false;

  bool active() const { return shown; }
  Needs needs() const { return {.reads_lit = true, .is_view = true, .exact_colors = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The graded picture in grey, with two colours on what is clipped and what is crushed.
struct ClippingView {
  static constexpr const char* kName = "clipping";
  static constexpr Phase kPhase = Phase::kView;

  bool shown = false;

  bool active() const { return shown; }
  Needs needs() const { return {.is_view = true, .exact_colors = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// How much each pixel counts for the light meter.
struct MeterWeightsView {
  static constexpr const char* kName = "meter_weights";
  static constexpr Phase kPhase = Phase::kView;

  bool shown = false;
  MeterSettings meter;

  void Follow(const MeterSettings& settings) { meter = settings; }
  bool active() const { return shown; }
  Needs needs() const { return {.position = true, .is_view = true, .exact_colors = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
