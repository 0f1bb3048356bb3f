#include "jobs/checks/viewer.h"

#include <cmath>

#include "base/format.h"
#include "base/text.h"
#include "jobs/page/pictures.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "jobs/checks/viewer.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Reinhard's curve and a gamma. A code is 3% at middle grey, and 5% at 8. The same two numbers are in report.js.
void CompressForViewer(float gain, Pixels& run) {
  constexpr float kShoulder = 2;
  constexpr float kGamma = 2.4F;
  const auto compress = [gain](V v) HDRGRADE_KERNEL {
    const V x = Clamp(v * gain, 0, kMaxValue);
    return Pow(x / (x + kShoulder), 1 / kGamma);
  };
  for (int i = 0; i < run.count; i += kLanes) StoreRgb(Each(LoadRgb(run, i), compress), run, i);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(CompressForViewer);

namespace {

// 0 for a picture that can be seen as it is. Otherwise the stops that bring all but its brightest tenth under white.
int StopsToSee(const Panel& panel) {
  constexpr int kSamplesAcross = 48;
  constexpr int kMostStopsAsItIs = 3;
  constexpr int kMostStops = 40;
  std::vector<float> samples;
  Pixels pixel;
  for (int y = 0; y < panel.size.height; y += DivideUp(panel.size.height, kSamplesAcross)) {
    for (int x = 0; x < panel.size.width; x += DivideUp(panel.size.width, kSamplesAcross)) {
      panel.runs(x, y, 1, pixel);
      const float value = std::ranges::max(pixel.color(0));
      if (value > 0 && value < kMaxHalf) samples.push_back(value);
    }
  }
  if (samples.empty()) return 0;
  const auto bright = samples.end() - 1 - std::ssize(samples) / 10;
  std::nth_element(samples.begin(), bright, samples.end());
  const int stops = std::clamp(Int(std::floor(-std::log2(*bright))), -kMostStops, kMostStops);
  return std::abs(stops) <= kMostStopsAsItIs ? 0 : stops;
}

std::string PanelUri(const Panel& panel, int stops) {
  constexpr int64_t kMostLosslessPixels = 1 << 19;
  constexpr int kLongestSide = 4096;
  constexpr int kQuality = 92;
  const RunSource runs = [&](int x, int y, int count, Pixels& out) {
    panel.runs(x, y, count, out);
    if (!panel.is_heat_map) CompressForViewer(std::ldexp(1.F, stops), out);
  };
  if (panel.size.longer_side() <= kLongestSide)
    return DataUri(runs, panel.size, panel.size.area() <= kMostLosslessPixels ? "png" : "jpeg", kQuality);
  ShrinkingSink smaller(SrgbSpec(panel.size), DivideUp(panel.size.longer_side(), kLongestSide));
  WriteRuns(runs, smaller);
  return DataUri(smaller.picture, "jpeg", kQuality);
}

}  // namespace

void CompressForViewer(float gain, Pixels& run) { HWY_DYNAMIC_DISPATCH(CompressForViewer)(gain, run); }

std::string ViewerHtml(const Exhibit& exhibit) {
  constexpr size_t kMostMarks = 100;
  std::string marks;
  for (const Window& mark : std::span(exhibit.marks).first(std::min(exhibit.marks.size(), kMostMarks)))
    marks += mark.empty() ? "" : fmt::format("{},{},{},{} ", mark.x, mark.y, mark.width, mark.height);
  const int stops = StopsToSee(exhibit.panels.front());
  std::string html =
      fmt::format(R"(<div class="viewer" data-stops="{}" data-aspect="{}" data-marks="{}"><div class="panels">)", stops,
                  exhibit.pixel_aspect, Trim(marks));
  for (const Panel& panel : exhibit.panels) {
    html += fmt::format(
        R"(<figure{0}><img alt="{1}" width="{2}" height="{3}" src="{4}"><figcaption>{1}</figcaption></figure>)",
        panel.is_heat_map ? R"( class="heat")" : "", HtmlEscaped(panel.label), panel.size.width, panel.size.height,
        PanelUri(panel, stops));
  }
  return html + "</div></div>";
}

}  // namespace hdrgrade
#endif
