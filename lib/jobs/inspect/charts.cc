#include "jobs/inspect/charts.h"

#include <algorithm>
#include <cmath>

#include "base/format.h"
#include "jobs/page/plot.h"
#include "ops/color/corrections.h"
#include "ops/color/curves.h"
#include "ops/scene/exposure.h"
#include "pipeline/plan.h"

namespace hdrgrade {
namespace {

constexpr std::array kChannelStyles = {"red", "green", "blue"};

template <class Function>
std::vector<Pair> Sampled(Range range, const Function& function) {
  constexpr int kSteps = 200;
  std::vector<Pair> points;
  for (int i = 0; i <= kSteps; ++i) {
    const double x = range.min + (range.max - range.min) * i / kSteps;
    points.push_back({x, function(x)});
  }
  return points;
}

Range Including(Range range, const std::vector<Pair>& points, size_t axis) {
  for (const Pair& point : points) range = {std::min(range.min, point[axis]), std::max(range.max, point[axis])};
  return range;
}

// At most about a thousand points, which is more than the plot can show.
std::vector<Pair> Thinned(const std::vector<Pair>& points) {
  std::vector<Pair> kept;
  for (size_t i = 0; i < points.size(); i += points.size() / 1000 + 1) kept.push_back(points[i]);
  return kept;
}

struct Line {
  std::vector<Pair> points;
  const char* style = "";
};

// There must be a point.
Plot OverTime(const std::vector<Line>& lines, const char* label, double least_margin,
              std::optional<double> shown_frame) {
  Range frames{shown_frame.value_or(INFINITY), shown_frame.value_or(-INFINITY)};
  Range values{INFINITY, -INFINITY};
  for (const Line& line : lines) {
    frames = Including(frames, line.points, 0);
    values = Including(values, line.points, 1);
  }
  const double margin = std::max(least_margin, (values.max - values.min) / 20);
  Plot plot({frames, "frame"}, {{values.min - margin, values.max + margin}, label});
  for (const Line& line : lines) {
    if (!line.points.empty()) plot.Line(line.points, line.style);
  }
  if (shown_frame) plot.Mark(*shown_frame, "shown", "guide");
  return plot;
}

void AddCurveCharts(const std::string& section, const Curves& curves, std::vector<Chart>& charts) {
  // Without `level`, the neutral curve is the diagonal.
  const auto add = [&](const std::string& name, const CurveKeys& keys, Spline::Ends ends, const char* x, const char* y,
                       std::optional<double> level) {
    if (keys.empty() || !curves.enabled) return;
    const std::vector<Pair> points = Sampled({0, 1}, Spline(keys, ends));
    const Range least = level ? Range{*level - 0.1, *level + 0.1} : Range{0, 1};
    Plot plot({{0, 1}, x}, {Including(least, points, 1), y});
    plot.Line({{0, level.value_or(0)}, {1, level.value_or(1)}}, "guide");
    plot.Line(points, name == "red" || name == "green" || name == "blue" ? name : "accent");
    charts.push_back({section + name, plot.Svg(name)});
  };
  using enum Spline::Ends;
  const char* domain = std::array{"linear value", "ACEScct value", "compressed value"}[Size(curves.domain)];
  add("master", curves.master, kRise, domain, "result", std::nullopt);
  add("red", curves.red, kRise, domain, "result", std::nullopt);
  add("green", curves.green, kRise, domain, "result", std::nullopt);
  add("blue", curves.blue, kRise, domain, "result", std::nullopt);
  add("hue_vs_hue", curves.hue_vs_hue, kRepeat, "hue (red 0, green 0.33, blue 0.67)", "turns added", 0);
  add("hue_vs_sat", curves.hue_vs_sat, kRepeat, "hue (red 0, green 0.33, blue 0.67)", "saturation factor", 1);
  add("sat_vs_sat", curves.sat_vs_sat, kHold, "saturation", "result", std::nullopt);
  add("lum_vs_sat", curves.lum_vs_sat, kHold, "luminance", "saturation factor", 1);
}

}  // namespace

std::string HistogramChart(const std::vector<LightHistogram::Bin>& bins, const Measurements& measured,
                           const Exposure& exposure) {
  const double metered = measured.metered_ev100.value_or(0);
  const double highlight = measured.highlight_ev100.value_or(metered);
  const Range range{std::floor(PercentileEv100(bins, 0.05, exposure) - 0.5),
                    std::ceil(std::max(PercentileEv100(bins, 99.95, exposure), highlight) + 0.5)};
  std::array<double, 120> bars{};
  const double per_bar = (range.max - range.min) / bars.size();
  for (const auto& bin : bins) {
    const double place = (Ev100Of(bin.log2_luminance, exposure) - range.min) / per_bar;
    if (place >= 0 && place < bars.size()) bars[Size(place)] += bin.weight;
  }
  std::vector<Pair> outline;
  for (size_t i = 0; i < 2 * bars.size(); ++i)
    outline.push_back({range.min + Double(DivideUp<size_t>(i, 2)) * per_bar, bars[i / 2]});
  Plot plot({range, "EV100"}, {{0, 1.45 * std::ranges::max(bars)}, ""});
  plot.Area(outline, "muted");
  plot.Mark(metered, fmt::format("metered {:.2f}", metered), "accent");
  if (highlight >= range.min) plot.Mark(highlight, fmt::format("highlights {:.2f}", highlight), "blue");
  for (const double percent : exposure.percentiles)
    plot.Mark(PercentileEv100(bins, percent, exposure), fmt::format("{:g}%", percent), "guide");
  return plot.Svg("Histogram of exposure values");
}

std::string ToneChart(const Look& look) {
  const StageList grade = ColorChain(look, {}, {.color_space = NamedColorSpace("srgb")});
  const Range stops{-8, 8};
  Plot plot({stops, "exposed grey, stops from 0.18"}, {{0, 1}, "sRGB signal"});
  plot.Line(Sampled(stops, [](double x) { return SrgbFromLinear(kMiddleGrey * std::exp2(x)); }), "guide");
  std::array<std::vector<Pair>, 3> channels;
  for (size_t c = 0; c < 3; ++c) {
    channels[c] = Sampled(stops, [&](double x) {
      return grade(Scaling(std::exp2(x)) * Vec3{kMiddleGrey, kMiddleGrey, kMiddleGrey})[c];
    });
  }
  const auto near = [](const Pair& a, const Pair& b) { return std::abs(a[1] - b[1]) < 0.002; };
  if (std::ranges::equal(channels[0], channels[1], near) && std::ranges::equal(channels[1], channels[2], near)) {
    plot.Line(channels[1], "accent");
  } else {
    for (size_t c = 0; c < 3; ++c) plot.Line(channels[c], kChannelStyles[c]);
  }
  return plot.Svg("Tone curve");
}

std::vector<Chart> CurveCharts(const Look& look) {
  std::vector<Chart> charts;
  AddCurveCharts("curves.", look.get<Curves>(), charts);
  for (const Correction& entry : look.get<Corrections>().entries) {
    if (entry.acts_at(entry.place)) AddCurveCharts("corrections." + entry.name + ".curves.", entry.curves, charts);
  }
  return charts;
}

std::string TimelineChart(const std::vector<Pair>& metered, const std::vector<Pair>& highlights,
                          const std::vector<Pair>& applied, double shown_frame) {
  return OverTime({{Thinned(metered), "muted"}, {Thinned(highlights), "blue"}, {Thinned(applied), "accent"}}, "EV100",
                  0.5, shown_frame)
      .Svg("Metered and applied exposure over time");
}

std::string IlluminantChart(const ChannelPoints& measured, const ChannelPoints& applied, double shown_frame) {
  std::vector<Line> lines;
  for (size_t c = 0; c < 3; ++c)
    lines.push_back({Thinned(measured[c]), applied[c].empty() ? kChannelStyles[c] : "muted"});
  for (size_t c = 0; c < 3; ++c) lines.push_back({Thinned(applied[c]), kChannelStyles[c]});
  return OverTime(lines, "illuminant", 0.05, shown_frame).Svg("The light over time");
}

std::vector<Chart> KeyframeCharts(Settings settings, std::optional<Range> sequence,
                                  std::optional<int64_t> shown_frame) {
  constexpr double kMostSteps = 400;
  std::vector<Chart> charts;
  const FieldTable table = settings.Describe();
  for (const Field& field : table.fields()) {
    const auto found = settings.keyframes.find(field.key);
    if (found == settings.keyframes.end()) continue;
    const Keyframes& keyed = found->second;
    const Range frames = sequence.value_or(Range{Double(keyed.Frames().front()), Double(keyed.Frames().back())});
    const int steps = Int(std::clamp(frames.max - frames.min, 1.0, kMostSteps));
    std::vector<Line> lines(Keyframes::NumbersIn(field));
    for (int step = 0; step <= steps; ++step) {
      const int64_t frame = std::llround(std::lerp(frames.min, frames.max, Double(step) / steps));
      const Vec3 value = keyed.ValueAt(frame, settings.look.working()).In(settings.look.working());
      for (size_t c = 0; c < lines.size(); ++c) lines[c].points.push_back({Double(frame), value[c]});
    }
    for (size_t c = 0; c < lines.size(); ++c) lines[c].style = lines.size() == 1 ? "accent" : kChannelStyles[c];
    charts.push_back({field.key, OverTime(lines, "value", 0, shown_frame).Svg("Its value over time")});
  }
  return charts;
}

}  // namespace hdrgrade
