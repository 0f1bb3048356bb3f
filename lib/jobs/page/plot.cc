#include "jobs/page/plot.h"

#include <algorithm>
#include <cmath>

#include "base/format.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr double kLeft = 46;
constexpr double kRight = 388;
constexpr double kTop = 10;
constexpr double kBottom = 212;

// Three to eight round values.
std::vector<double> Ticks(Range range) {
  const double span = range.max - range.min;
  double step = std::pow(10, std::floor(std::log10(span / 3)));
  step *= span / step > 16 ? 5 : span / step > 8 ? 2 : 1;
  std::vector<double> ticks;
  for (auto i = std::llround(std::ceil(range.min / step - 1e-9)); Double(i) <= range.max / step + 1e-9; ++i)
    ticks.push_back(Double(i) * step);
  return ticks;
}

}  // namespace

Plot::Plot(Axis x, Axis y) : x_(std::move(x)), y_(std::move(y)) {
  for (Range* range : {&x_.range, &y_.range}) {
    if (range->max - range->min < 1e-6) *range = {range->min - 1, range->max + 1};
  }
}

double Plot::X(double x) const {
  return kLeft + (kRight - kLeft) * std::clamp((x - x_.range.min) / (x_.range.max - x_.range.min), 0.0, 1.0);
}
double Plot::Y(double y) const {
  return kBottom + (kTop - kBottom) * std::clamp((y - y_.range.min) / (y_.range.max - y_.range.min), 0.0, 1.0);
}

std::string Plot::Points(const std::vector<Pair>& points) const {
  std::string text;
  for (const auto& [x, y] : points) text += fmt::format("{:.1f},{:.1f} ", X(x), Y(y));
  return text;
}

void Plot::Line(const std::vector<Pair>& points, const std::string& style) {
  body_ += fmt::format(R"(<polyline class="line {}" points="{}"/>)", style, Points(points));
}

void Plot::Area(std::vector<Pair> points, const std::string& style) {
  points.push_back({x_.range.max, y_.range.min});
  points.push_back({x_.range.min, y_.range.min});
  body_ += fmt::format(R"(<polygon class="area {}" points="{}"/>)", style, Points(points));
}

void Plot::Mark(double x, const std::string& label, const std::string& style) {
  marks_.push_back({X(x), label, style});
}

// As flags on poles of falling height, so that no label meets another's line.
std::string Plot::MarksSvg() const {
  constexpr double kRowHeight = 14;
  constexpr double kLetterWidth = 7;
  constexpr double kGap = 4;
  const auto fits_rightwards = [](const Flag& flag) {
    return flag.x + kGap + kLetterWidth * Double(flag.label.size()) <= kRight;
  };
  const bool rightwards = std::ranges::all_of(marks_, fits_rightwards);
  std::vector<Flag> flags = marks_;
  std::ranges::stable_sort(flags, {}, [&](const Flag& flag) { return rightwards ? flag.x : -flag.x; });
  std::string svg;
  double top = kTop;
  for (const Flag& flag : flags) {
    const bool to_right = rightwards || flag.x < kGap + kLetterWidth * Double(flag.label.size());
    svg += fmt::format(R"(<polyline class="line {0}" points="{1:.1f},{2} {1:.1f},{3}"/>)"
                       R"(<text class="mark {0}" x="{4:.1f}" y="{3}" dy="10" text-anchor="{5}">{6}</text>)",
                       flag.style, flag.x, kBottom, top, flag.x + (to_right ? kGap : -kGap), to_right ? "start" : "end",
                       HtmlEscaped(flag.label));
    top += kRowHeight;
  }
  return svg;
}

void Plot::Picture(const std::string& uri) {
  under_ += fmt::format(R"(<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="{}"/>)", kLeft,
                        kTop, kRight - kLeft, kBottom - kTop, uri);
}

std::string Plot::Svg(const std::string& title, Layout layout) const {
  const std::string box = layout == Layout::kLabelled
                              ? R"(viewBox="0 0 400 250")"
                              : fmt::format(R"(viewBox="{} {} {} {}" preserveAspectRatio="none")", kLeft, kTop,
                                            kRight - kLeft, kBottom - kTop);
  std::string svg = fmt::format(R"(<svg {} role="img" aria-label="{}">{})", box, HtmlEscaped(title), under_);
  for (const double x : x_.label.empty() ? std::vector<double>() : Ticks(x_.range)) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4:.10g}</text>)",
        X(x), kTop, kBottom, kBottom + 15, x);
  }
  for (const double y : y_.label.empty() ? std::vector<double>() : Ticks(y_.range)) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0} {1:.1f}H{2}"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">{4:.4g}</text>)",
        kLeft, Y(y), kRight, kLeft - 5, y);
  }
  svg += fmt::format(R"(<text x="{}" y="245" text-anchor="middle">{}</text>)", (kLeft + kRight) / 2,
                     HtmlEscaped(x_.label));
  svg += fmt::format(R"svg(<text transform="translate(11 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
                     (kTop + kBottom) / 2, HtmlEscaped(y_.label));
  return svg + body_ + MarksSvg() + "</svg>";
}

}  // namespace hdrgrade
