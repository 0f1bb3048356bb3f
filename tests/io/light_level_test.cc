#include "io/light_level.h"

#include <cmath>

#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// SMPTE ST 2084.
double NitsOfPq(double value) {
  const double p = std::pow(value, 1 / 78.84375);
  return 10000 * std::pow(std::max(p - 0.8359375, 0.0) / (18.8515625 - 18.6875 * p), 1 / 0.1593017578125);
}

SUITE_ON_EACH_TARGET(LightLevelTest);

TEST_P(LightLevelTest, IsTheMostAndTheMeanOfTheLargestChannel) {
  constexpr int kWidth = 77;
  const Window window{0, 0, kWidth, 1};
  NullSink sink({.region = window, .display = window, .color_space = NamedColorSpace("rec2100_pq")});
  Pixels pixels;
  pixels.r.values.fill(1);  // Past the run's end this must not count.
  pixels.count = kWidth;
  double most = 0;
  double sum = 0;
  for (int i = 0; i < kWidth; ++i) {
    const Vec3 color{i % 9 / 10.0, i % 7 / 8.0, i / 100.0};
    pixels.set_color(i, {Float(color[0]), Float(color[1]), Float(color[2])});
    most = std::max(most, NitsOfPq(Largest(color)));
    sum += NitsOfPq(Largest(color));
  }
  LightLevelMeter meter(sink);
  const auto encoder = meter.Watching(sink.NewEncoder());
  encoder->Put(pixels, 0, 0);
  encoder->EndStrip(0, 1);
  EXPECT_NEAR(meter.Result().most, most, 1);
  EXPECT_NEAR(meter.Result().mean, sum / kWidth, 1);
}

}  // namespace
}  // namespace hdrgrade
