#include "ops/finish/burn_in.h"

#include "base/fail.h"
#include "base/memory_limit.h"
#include "base/text.h"
#include "ops/finish/caption.h"
#include "ops/finish/font.h"
#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/burn_in.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// `ink` starts at the run's pixel `begin`.
void LayTextOver(Pixels& p, int begin, int end, const float* ink, float opacity, float box_opacity, float white,
                 const OutputSpec& output) {
  const bool straight = output.alpha == AlphaStorage::kStraight;
  // Light that the samples cannot hold would shine through the box.
  const float low = output.is_integer() ? 0 : -kMaxValue;
  const float high = output.is_integer() ? 1 : kMaxValue;
  for (int i = begin; i < end; i += kLanes) {
    const Mask inside = Ramp(Float(i)) < Float(end);
    const V text = Load(ink + i - begin) * opacity;
    const V shows = (1 - box_opacity * opacity) * (1.F - text);
    const Rgb under = LoadRgb(p, i);
    const V alpha = Load(p.alpha, i);
    const V covered = 1.F - (1.F - alpha) * shows;
    Rgb over = Clamp(under, low, high) * (straight ? shows * alpha : shows) + Grey(text * white);
    if (straight) over = over * (1.F / Max(covered, kLeastAlpha));
    StoreRgb(Select(inside, over, under), p, i);
    Store(Select(inside, covered, alpha), p.alpha, i);
  }
  if (output.gain_map_peak) std::fill_n(p.Plane(kGain).data() + begin, end - begin, 1.F);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(LayTextOver);

Stage TextBoxStage(std::vector<TextBox> boxes, double opacity, const OutputSpec& output, double box_opacity) {
  StageList encode;
  AddEncoding(output.color_space.transfer, encode);
  return [boxes = std::make_shared<const std::vector<TextBox>>(std::move(boxes)), opacity = Float(opacity),
          box_opacity = Float(box_opacity), white = Float(encode({1, 1, 1})[0]), output](Pixels& p) {
    for (const TextBox& text : *boxes) {
      const Window part = Intersection(text.box, {p.x, p.y, p.count, 1});
      if (part.empty()) continue;
      const float* ink = text.ink.Row(0, p.y - text.box.y) + (part.x - text.box.x);
      HWY_DYNAMIC_DISPATCH(LayTextOver)(p, part.x - p.x, part.right() - p.x, ink, opacity, box_opacity, white, output);
    }
  };
}

void BurnIn::Describe(FieldTable& table) {
  constexpr std::array kPlaces = {"top_left",    "top_center",    "top_right",
                                  "bottom_left", "bottom_center", "bottom_right"};
  for (size_t i = 0; i < captions.size(); ++i)
    table.Add(kPlaces[i], field::Text{&captions[i], &kCaptionForm}, "The text there.");
  const auto has_text = [this] { return !std::ranges::all_of(captions, &std::string::empty); };
  table.RestActIf(has_text, "there is a text to burn in");
  table.Add("size", field::Number{&size, {0, 1}},
            "The em as a share of the output's height. It is never below 10 pixels.");
  table
      .Add("font", field::Path{&font, {}},
           "A font file, in place of DejaVu Sans Mono. Slates and contact sheets have it too.")
      .IgnoresSection();
  table.ActIf(
      {"font"}, [this, has_text] { return (enabled && has_text()) || lends_font(); },
      "there is a text to burn in, or a slate");
  table.Add("opacity", field::Number{&opacity, {0, 1}}, "Scales the text and its box.");
}

BurnIn::Files BurnIn::Load(const Loader& loader) const {
  if (!active() && !lends_font()) return {};
  return AsUsageError("burn_in.font", [&] {
    const std::string path = font.empty() ? DefaultFont() : font;
    loader.note_read(path);
    return Files{OpenFont(path)};
  });
}

void BurnIn::Prepare(const Setup& setup, StageList& stages) const {
  constexpr double kLeastEm = 10;  // In pixels.
  if (!setup.frame.labels) return;
  EdgeTexts texts;
  for (size_t i = 0; i < texts.size(); ++i) texts[i] = VisibleCharacters(ExpandCaption(captions[i], setup.frame));
  const Window frame = setup.output.display;
  const double em = std::max(size * frame.height, kLeastEm);
  try {
    auto boxes = WithAllItsMemory([&] {
      return Typeset(*setup.look.files<BurnIn>().face, texts, {em / setup.output.pixel_aspect, em}, frame.width,
                     frame.height, *setup.warnings);
    });
    stages.Add(TextBoxStage(std::move(boxes), opacity, setup.output));
  } catch (const std::runtime_error& error) {
    FailFile(font.empty() ? "the burn-in's font" : font, "{}", error.what());
  }
}

}  // namespace hdrgrade
#endif
