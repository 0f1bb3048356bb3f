// The pictures of --view. Each replaces the graded one after that has been counted, so no figure depends on it.
#pragma once

#include <array>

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

// What a view that is switched on by its name has in common. `Self` lists its names in kViews.
template <class Self>
struct NamedView {
  static constexpr Phase kPhase = Phase::kView;

  bool shown = false;

  void Show(const Parameters& /*look*/, std::string_view view) { shown = std::ranges::count(Self::kViews, view) > 0; }
  bool active() const { return shown; }
};

// From linear Rec.709 to the output's values, with no grade.
StageList PlainEncoding(const Setup& setup);
// For a view of one channel, as light in the working space with no grade.
void AddViewOf(const Channel& channel, const Setup& setup, StageList& stages);

// The glow alone, graded.
struct BloomView : NamedView<BloomView> {
  static constexpr const char* kName = "view: bloom";
  static constexpr std::array kViews = {"bloom"};

  Needs needs() const { return {.result = Result::kView, .reads = {kGlow}}; }
  void Warn(const Parameters& look, const Review& review) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The colours and their glow, just before the grade.
inline constexpr Channel kLit{"lit", 3, Channel::Content::kLight};

struct LitCopy {
  static constexpr const char* kName = "keep the exposed light and its glow";
  static constexpr Phase kPhase = Phase::kAlpha;
  static constexpr bool kIsHelper = true;

  bool active(const Setup& setup) const { return setup.read_later.Has(kLit); }
  Needs needs() const { return {.writes = {kLit}}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Each pixel's band of exposed luminance.
struct FalseColorView : NamedView<FalseColorView> {
  static constexpr const char* kName = "view: false colour";
  static constexpr std::array kViews = {"false_color"};

  Needs needs() const { return {.result = Result::kColorCode, .reads = {kLit}}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// The graded picture in grey, with two colours on what is clipped and what is crushed.
struct ClippingView : NamedView<ClippingView> {
  static constexpr const char* kName = "view: clipping";
  static constexpr std::array kViews = {"clipping"};

  Needs needs() const { return {.result = Result::kColorCode}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
