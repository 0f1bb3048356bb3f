#include "ops/tone/aces2_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/numbers.h"
#include "base/parallel.h"

namespace hdrgrade::aces2 {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

// The most colourful corners of an RGB cube, by rising hue.
constexpr std::array<Vec3, 6> kCorners = {{{1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 1, 1}, {0, 0, 1}, {1, 0, 1}}};

double Response(double cone) {
  const double raised = std::pow(std::abs(cone), kConePower);
  return std::copysign(raised / (kConeOffset + raised), cone);
}

double ConeOf(double response) {
  const double held = std::min(std::abs(response), kMostResponse);
  return std::copysign(std::pow(kConeOffset * held / (1 - held), 1 / kConePower), response);
}

// CAM16's F_L.
double LuminanceAdaptation() {
  constexpr double kAdaptingNits = 100;
  const double k4 = std::pow(5 * kAdaptingNits + 1, -4);
  return k4 * kAdaptingNits + 0.1 * (1 - k4) * (1 - k4) * std::cbrt(5 * kAdaptingNits);
}

// From 0 up to a whole turn.
double Wrapped(double degrees) { return degrees - kDegrees * std::floor(degrees / kDegrees); }

// The least value within `tolerance` for which `is_past` holds, by bisection.
template <class IsPast>
double Bisect(double low, double high, double tolerance, const IsPast& is_past) {
  while (high - low > tolerance) {
    const double middle = (low + high) / 2;
    (is_past(middle) ? high : low) = middle;
  }
  return high;
}

// The same in the first of the steps from 0 at whose end it holds.
template <class IsPast>
double Search(double step, double most, double tolerance, const IsPast& is_past) {
  double high = step;
  while (high < most && !is_past(high)) high += step;
  return Bisect(high - step, high, tolerance, is_past);
}

// For a hull M = cusp_m * (J / cusp_j)^power. It is an estimate, which needs no iteration.
double HullCrossing(const Line& line, double power, double cusp_j, double cusp_m) {
  return line.cusp_j * std::pow(std::max(line.j, 0.0) / line.cusp_j, power) * cusp_m / (cusp_j - line.slope * cusp_m);
}

}  // namespace

Appearance::Appearance(const Primaries& primaries)
    : white_cone(LuminanceAdaptation()), white_response(Response(white_cone)) {
  // The chromaticities of the three cone signals, as columns. The Academy has moved them from CAM16's.
  constexpr Mat3 kCones = FromRows({0.8336, 2.3854, 0.087}, {0.1735, -1.4659, -0.125}, {-0.0071, 0.0805, 1.038});
  constexpr Mat3 kOpponents = FromRows({2, 1, 1.0 / 20}, {1, -12.0 / 11, 1.0 / 11}, {1.0 / 9, 1.0 / 9, -2.0 / 9});
  constexpr double kColorfulness = 400 * 43 * 0.9;  // The responses' range, the model's scale, and the surround's.
  const Mat3 unscaled = Inverse(kCones) * BradfordAdaptation(kD65, primaries.white) * XyzFromRgb(primaries);
  cones_from_rgb = Scaling(white_cone) * Inverse(Diagonal(unscaled * Vec3{1, 1, 1})) * unscaled;
  rgb_from_cones = Inverse(cones_from_rgb);
  const double white = Dot(kOpponents[0], {white_response, white_response, white_response});
  opponents_from_responses = Diagonal({1 / white, kColorfulness, kColorfulness}) * kOpponents;
  responses_from_opponents = Inverse(opponents_from_responses);
}

Jmh Appearance::Of(const Vec3& rgb) const {
  const Vec3 cones = cones_from_rgb * rgb;
  const auto [achromatic, a, b] =
      opponents_from_responses * Vec3{Response(cones[0]), Response(cones[1]), Response(cones[2])};
  if (achromatic <= 0) return {};
  return {kWhiteLightness * std::pow(achromatic, kLightnessPower), std::sqrt(a * a + b * b),
          Wrapped(std::atan2(b, a) / kRadiansPerDegree)};
}

Vec3 Appearance::ColorOf(const Jmh& seen) const {
  const double angle = seen.h * kRadiansPerDegree;
  const Vec3 responses = responses_from_opponents * Vec3{std::pow(seen.j / kWhiteLightness, 1 / kLightnessPower),
                                                         seen.m * std::cos(angle), seen.m * std::sin(angle)};
  return rgb_from_cones * Vec3{ConeOf(responses[0]), ConeOf(responses[1]), ConeOf(responses[2])};
}

Model::Model(double peak_nits, const Primaries& limit)
    : display(limit), peak(peak_nits / kReferenceNits), peak_j(scene.Of({peak, peak, peak}).j) {
  const double decades = std::log10(peak);

  // Middle grey gives 10.013 nits at a peak of 100, and 14% of that more for each stop above. The light that reaches
  // the peak rises from 128 there to 896 at 10000 nits.
  const double grey = 0.10013 * (1 + 0.14 * std::log2(peak));
  const double roof = 128 + (896 - 128) * decades / 2;
  const auto with_flare = [](double light) { return (light + std::sqrt(light * (light + 4 * kToneFlare))) / 2; };
  const auto rise = [](double light, double width) { return std::pow(light / (light + width), kToneContrast); };
  const double top = with_flare(peak);
  const double share = std::pow(with_flare(grey) * rise(roof, top) / top, 1 / kToneContrast);
  tone_width = kMiddleGrey * (1 - share) / share;
  tone_height = top / rise(roof, tone_width);
  most_scene_light = 8 * roof;

  // The Academy's fits over the peak.
  chroma_scale = std::pow(0.03379 * peak_nits, 0.30596) - 0.45135;
  expansion = std::max(0.2, 1.3 * (1 - 0.69 * decades));
  expansion_floor = 0.5 / peak_nits;
  compression = 2.4 * (1 + 3.3 * decades);
  grey_j = scene.Of({grey, grey, grey}).j;
  focus_distance = 1.35 * (1 + 1.75 * decades);
  lower_power = 1 / (1.14 + 0.07 * decades);

  const std::vector<double> hues = SliceHues();
  reach.resize(kDegrees + 1);
  slices.resize(kDegrees + 1);
  ParallelFor(kDegrees, [&](int i) {
    constexpr double kStep = 50, kMost = 1300, kTolerance = 0.01;
    reach[Size(i)] = Search(kStep, kMost, kTolerance, [&](double m) {
      return std::ranges::min(scene.ColorOf({peak_j, m, Double(i)})) < 0;
    });
    slices[Size(i)] = SliceAt(hues[Size(i)]);
  });
  reach.back() = reach.front();
  slices.back() = slices.front();
  slices.back().hue = kDegrees;
}

// Each corner takes the place of the nearest degree, and the others are spread evenly between them.
std::vector<double> Model::SliceHues() const {
  std::vector<double> corners;
  for (const Vec3& corner : kCorners) {
    constexpr double kTolerance = 1e-3;
    const auto at = [&](double light) { return scene.Of(Scaling(light) * corner); };
    corners.push_back(
        at(Bisect(0, most_scene_light, kTolerance, [&](double light) { return at(light).j >= peak_j; })).h);
    corners.push_back(display.Of(Scaling(peak) * corner).h);
  }
  std::ranges::sort(corners);
  corners.insert(corners.begin(), 0);
  corners.push_back(kDegrees);

  std::vector<int> places{0};
  for (size_t i = 1; i < corners.size(); ++i) {
    int place = std::max(Int(std::lround(corners[i])), places.back());
    // Of two that want one place, the first gives way if there is room.
    if (place == places.back()) i > 2 && places[i - 2] < place - 1 ? --places.back() : ++place;
    places.push_back(place);
  }
  std::vector<double> hues;
  for (size_t i = 0; i + 1 < corners.size(); ++i) {
    const int count = places[i + 1] - places[i];
    for (int k = 0; k < count; ++k) hues.push_back(std::lerp(corners[i], corners[i + 1], Double(k) / count));
  }
  return hues;
}

Slice Model::SliceAt(double hue) const {
  // The cusps lie on the edges that join the corners. The way round is counted in edges, from red.
  const auto on_edges = [&](double way) {
    const size_t edge = std::min(Size(way), kCorners.size() - 1);
    Vec3 color{};
    for (size_t c = 0; c < 3; ++c)
      color[c] = peak * std::lerp(kCorners[edge][c], kCorners[(edge + 1) % kCorners.size()][c], way - Double(edge));
    return display.Of(color);
  };
  constexpr double kCuspTolerance = 1e-7;
  constexpr double kCuspWidening = 1 + 0.27 * kCuspSmoothing;  // Gives back what the smoothing takes.
  const double red = on_edges(0).h;
  const Jmh cusp = on_edges(Bisect(0, kCorners.size(), kCuspTolerance,
                                   [&](double way) { return Wrapped(on_edges(way).h - red) > Wrapped(hue - red); }));
  Slice slice{hue, cusp.j, cusp.m * kCuspWidening};

  // The upper hull is the tightest that lies outside the gamut at five heights above the cusp.
  constexpr std::array kHeights = {0.01, 0.1, 0.5, 0.8, 0.99};
  constexpr double kStep = 0.4, kMost = 5, kTolerance = 1e-5;
  std::array<Line, kHeights.size()> lines;
  for (size_t i = 0; i < lines.size(); ++i)
    lines[i] = LineThrough(std::lerp(slice.cusp_j, peak_j, kHeights[i]), slice.cusp_m, slice);
  const double gamma = Search(kStep, kMost, kTolerance, [&](double tried) {
    slice.upper_power = 1 / tried;
    return std::ranges::all_of(lines, [&](const Line& line) {
      const double m = BoundaryOn(line, slice);
      return std::ranges::max(display.ColorOf({line.j + line.slope * m, m, hue})) > peak;
    });
  });
  slice.upper_power = 1 / gamma;
  return slice;
}

Line Model::LineThrough(double j, double m, const Slice& slice) const {
  const double focus = std::lerp(slice.cusp_j, grey_j, std::min(1.0, kCuspToMiddle - slice.cusp_j / peak_j));
  // Near the peak the lines level out.
  const double knee = std::lerp(slice.cusp_j, peak_j, kFocusBlend);
  const double closeness = j > knee ? std::log10((peak_j - knee) / std::max(peak_j - j, kLeastHeadroom)) : 0;
  const double distance = peak_j * focus_distance * (1 + closeness * closeness);
  const auto on_axis = [&](double lightness, double colorfulness) {
    const double scaled = colorfulness / distance;
    const double a = scaled / focus;
    if (lightness < focus)
      return 2 * lightness / (1 - scaled + std::sqrt((1 - scaled) * (1 - scaled) + 4 * a * lightness));
    const double b = 1 + scaled + peak_j * a;
    const double c = peak_j * scaled + lightness;
    return 2 * c / (b + std::sqrt(b * b - 4 * a * c));
  };
  const double start = on_axis(j, m);
  return {start, (start < focus ? start : peak_j - start) * (start - focus) / (focus * distance),
          on_axis(slice.cusp_j, slice.cusp_m)};
}

double Model::BoundaryOn(const Line& line, const Slice& slice) const {
  const double lower = HullCrossing(line, lower_power, slice.cusp_j, slice.cusp_m);
  const double upper = HullCrossing({peak_j - line.j, -line.slope, peak_j - line.cusp_j}, slice.upper_power,
                                    peak_j - slice.cusp_j, slice.cusp_m);
  // A cubic smooth minimum.
  const double width = kCuspSmoothing * slice.cusp_m;
  const double overlap = std::max(1 - std::abs(lower - upper) / width, 0.0);
  return std::min(lower, upper) - overlap * overlap * overlap * width / 6;
}

}  // namespace hdrgrade::aces2
