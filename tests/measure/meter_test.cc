#include "measure/meter.h"

#include <cmath>

#include "ops/scene/exposure.h"
#include "pipeline/measure.h"
#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Metering = Exposure::Metering;

std::optional<double> Metered(const Picture& picture, const Exposure& exposure) {
  Look look;
  look.get<Exposure>() = exposure;
  Loader loader;
  loader.first_channel = [](const std::string& /*path*/) {
    Grid mask(2, 1, 1);
    mask.Clear();
    mask.Row(0, 0)[0] = 1;
    mask.Row(0, 0)[1] = 0.2F;
    return mask;
  };
  look.Load(loader, Purpose::kMeasure);
  Frame frame(picture.Source());
  return MeasureFrame(look, frame, false).metered_ev100;
}

// The mask is 2 x 1, with weights 1 and 0.2.
double Weight(const Exposure& e, int x, int y, int width, int height) {
  const double du = (x + 0.5) / width - e.center[0];
  const double dv = (y + 0.5) / height - e.center[1];
  if (e.metering == Metering::kCenterWeighted) return std::max(1 - std::hypot(du, dv), 0.0);
  if (e.metering == Metering::kSpot)
    return 1 - Sat(std::hypot(du * width, dv * height) - e.spot_radius * (width + height) / 2);
  if (e.metering == Metering::kEllipse)
    return Sat(1 - std::pow(std::hypot(du / e.radii[0], dv / e.radii[1]), 1 / e.softness));
  return e.metering == Metering::kMask ? Lerp(1, 0.2, Sat(2 * (x + 0.5) / width - 0.5)) : 1;
}

double Reference(const Picture& picture, const Exposure& e) {
  const Window size = picture.spec.display;
  std::vector<Pair> samples;
  double total = 0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double alpha = picture.at(x, y)[3];
      if (alpha == 0) continue;
      samples.push_back(
          {std::log2(100 * std::max(Dot(kLuminance709, picture.color(x, y)) / alpha, e.floor) / e.calibration),
           alpha * Weight(e, x, y, size.width, size.height)});
      total += samples.back()[1];
    }
  }
  std::sort(samples.begin(), samples.end());
  const Pair range = e.mode == Exposure::Mode::kAuto
                         ? Pair{0, total}
                         : Pair{total * e.percentiles[0] / 100, total * e.percentiles[1] / 100};
  double below = 0;
  double sum = 0;
  for (const auto& [ev, weight] : samples) {
    sum += ev * (std::clamp(below + weight, range[0], range[1]) - std::clamp(below, range[0], range[1]));
    below += weight;
  }
  return sum / (range[1] - range[0]);
}

SUITE_ON_EACH_TARGET(MeterTest);

TEST_P(MeterTest, MatchesTheEveryPixelDefinition) {
  const Picture picture = Picture::Noise(411, 97, true);
  Exposure e;
  e.center = {0.3, 0.6};
  e.radii = {0.4, 0.2};
  e.floor = 0.1;
  e.calibration = 14;
  for (const auto mode : {Exposure::Mode::kAuto, Exposure::Mode::kHistogram}) {
    for (const auto metering :
         {Metering::kCenterWeighted, Metering::kAverage, Metering::kSpot, Metering::kEllipse, Metering::kMask}) {
      e.mode = mode;
      e.metering = metering;
      EXPECT_NEAR(Metered(picture, e).value_or(NAN), Reference(picture, e), 0.005) << Int(metering);
    }
  }
}

TEST_P(MeterTest, AUniformPictureIsExposedToTheCheckValue) {
  for (const double level : {0.003, 1.0, 1.6e9}) {
    const Picture out =
        Graded({9, 5, [&](int, int) { return Picture::Opaque(level); }},
               R"({"exposure": {"mode": "histogram", "limits": [-20, 40]}, "tonemap": {"operator": "none"}})");
    EXPECT_NEAR(out.at(4, 2)[1], 0.10417, 1e-5);
  }
}

TEST_P(MeterTest, BlackRepairedAndOverscanPixelsWeighNothing) {
  Picture picture(40, 30, [](int x, int y) {
    if (y >= 20) return Picture::Opaque(5000);
    return Picture::Opaque(std::array{0.0, -3.0, Double(INFINITY), Double(NAN), 0.5}[Size(x % 5)]);
  });
  picture.spec.display.height = 20;
  Exposure exposure;
  exposure.mode = Exposure::Mode::kAuto;
  EXPECT_NEAR(Metered(picture, exposure).value_or(NAN), 2, 1e-6);
  EXPECT_FALSE(Metered({3, 3, [](int, int) { return Picture::Opaque(0); }}, exposure));
}

}  // namespace
}  // namespace hdrgrade
