#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <vector>

#include "ops/finish/typesetting.h"
#include "stage/operator.h"

namespace hdrgrade {

// White text in dark boxes along the output's edges, laid over its encoded values and its alpha.
struct BurnIn {
  static constexpr const char* kName = "burn_in";
  static constexpr const char* kTitle = "burn-ins";
  static constexpr Phase kPhase = Phase::kFinish;

  struct Files {
    std::shared_ptr<const Typeface> face;
  };

  bool enabled = true;
  std::array<std::string, std::tuple_size_v<EdgeTexts>> captions;
  double size = 0.025;
  std::string font;
  double opacity = 1;
  std::vector<std::string> slate;  // output.movie.slate, which is set in the same font.
  bool labels_sheet = false;       // No key: the font is wanted for a contact sheet's labels.

  bool active() const { return enabled && opacity > 0 && !std::ranges::all_of(captions, &std::string::empty); }
  bool lends_font() const { return !slate.empty() || labels_sheet; }
  Needs needs() const { return {.reach = Reach::kPixel, .fills = true, .captions = true}; }
  void Describe(FieldTable& table);
  // Throws a usage error for a bad font.
  Files Load(const Loader& loader) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

inline constexpr double kBoxOpacity = 0.6;

// `opacity` scales the text and its box.
Stage TextBoxStage(std::vector<TextBox> boxes, double opacity, const OutputSpec& output,
                   double box_opacity = kBoxOpacity);

}  // namespace hdrgrade
