#include "image/gaussian.h"

#include <cmath>
#include <numbers>

namespace hdrgrade {
namespace {

struct AxisBlur {
  AxisFilter blur;
  AxisFilter enlarge;
};

AxisBlur BlurOfAxis(int size, double sigma) {
  constexpr double kPlacesPerSigma = 2;
  constexpr double kLeastStep = 2;
  constexpr double kReach = 4;  // In sigmas.
  constexpr int kMargin = 2;    // Places beyond each edge, which the cubic B-spline reads.
  const int step = sigma < kPlacesPerSigma * kLeastStep ? 1 : Int(std::min<double>(sigma / kPlacesPerSigma, size));
  const int margin = step == 1 ? 0 : kMargin;
  const int places = DivideUp(size, step) + 2 * margin;
  // The B-spline blurs too, with a variance of a third of a step squared.
  const double own = step == 1 ? sigma : std::sqrt(sigma * sigma - Double(step) * step / 3);
  const double centre = (step - 1) / 2.0;
  AxisFilter::Taps bell;
  double sum = 0;
  // From any place, what is further than this is past the edge. There one tap stands for the bell's whole tail.
  const double past_edge = size + Double(margin + 1) * step;
  const double reach = std::min(kReach * own, past_edge);
  for (int k = Int(std::floor(centre - reach)); k <= Int(std::ceil(centre + reach)); ++k)
    bell.push_back({k, std::exp(-std::pow((k - centre) / own, 2) / 2)});
  if (reach == past_edge) {
    const double from = (std::ceil(centre + reach) + 0.5 - centre) / own;
    const double tail = own * std::sqrt(std::numbers::pi / 2) * std::erfc(from / std::numbers::sqrt2);
    bell.front().weight += tail;
    bell.back().weight += tail;
  }
  for (const auto& tap : bell) sum += tap.weight;
  const auto taps_at = [&](int place, AxisFilter::Taps& taps) {
    for (const auto& [offset, weight] : bell) taps.push_back({(place - margin) * step + offset, weight / sum});
  };
  return {AxisFilter(size, places, AxisFilter::Edge::kClamp, taps_at),
          step == 1 ? BilinearFilter(size, size, 1) : BSplineFilter(places, size, 1.0 / step, margin * step)};
}

}  // namespace

StretchedGrid GaussianBlurred(const Grid& grid, double sigma_across, double sigma_down) {
  constexpr double kLeastSigma = 0.01;  // It changes nothing, and keeps the weights finite.
  AxisBlur across = BlurOfAxis(grid.width(), std::max(sigma_across, kLeastSigma));
  AxisBlur down = BlurOfAxis(grid.height(), std::max(sigma_down, kLeastSigma));
  return {std::make_shared<const Grid>(Resample(grid, across.blur, down.blur)), std::move(across.enlarge),
          std::move(down.enlarge)};
}

}  // namespace hdrgrade
