#include "ops/color/mattes.h"

#include <bit>
#include <cmath>
#include <random>

#include "base/format.h"
#include "io/layers/cryptomatte.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/references.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr int kWidth = 403;  // Two runs.
constexpr int kHeight = 41;

double Edge(double from, double to, double x) {
  const double u = Sat((x - from) / (to - from));
  return u * u * (3 - 2 * u);
}
double InBand(double a, double b, double c, double d, double x) { return Edge(a, b, x) * (1 - Edge(c, d, x)); }

// The red of the look's picture.
std::vector<float> Shown(const Picture& in, const Look& look, const std::function<Pass(const PassRequest&)>& pass_for) {
  ImageSpec spec = in.spec;
  for (const PassRequest& request : look.needs().passes) spec.passes.push_back(pass_for(request));
  Frame frame(std::make_shared<MemorySource>(spec, in.pixels.data()->data()));
  MemorySink sink({spec.display, spec.display, 1, PixelType::kFloat});
  GradeFrame(frame, {look, {spec}, sink});
  std::vector<float> red = sink.Floats();
  for (size_t i = 0; i < in.pixels.size(); ++i) red[i] = red[3 * i];
  red.resize(in.pixels.size());
  return red;
}

std::vector<float> MatteOf(const Picture& in, const std::string& keys, const std::string& others = "") {
  const Look look = Parse(R"({"mattes": {)" + others + R"("m": {)" + keys + "}}}").look.WithView("matte:m");
  return Shown(in, look, [](const PassRequest& request) { return Pass{request, {4}}; });
}

void ExpectMatte(const std::vector<float>& matte, const std::function<double(int, int)>& reference,
                 double tolerance = 2e-5) {
  for (int i = 0; i < kWidth * kHeight; ++i)
    ASSERT_NEAR(matte[Size(i)], reference(i % kWidth, i / kWidth), tolerance) << i;
}

SUITE_ON_EACH_TARGET(MattesTest);

TEST_P(MattesTest, RangesReadTheInputOverItsAlpha) {
  Picture in = Picture::Noise(kWidth, kHeight, true);
  const std::array sky = {0.F, -4.F, NAN, INFINITY, 2e8F};
  for (size_t i = 0; i < sky.size(); ++i) in.pixels[i] = {0.1F, 0.2F, 0.3F, 1, sky[i]};
  in.pixels[9] = {0.1F, 0.1F, 0.1F, 1, 5};
  ExpectMatte(MatteOf(in, R"("depth": [5, 1e30])"),
              [&](int x, int y) { return in.at(x, y)[3] > 0 && in.at(x, y)[4] >= 5 && in.at(x, y)[4] < 1e8; });
  ExpectMatte(MatteOf(in, R"("hue": [-0.2, -0.05, 0.05, 0.3])"), [&](int x, int y) {
    const double hue = HueOf(Positive(in.color(x, y)));
    return InBand(-0.2, -0.05, 0.05, 0.3, hue > 0.5 ? hue - 1 : hue);
  });
  ExpectMatte(
      MatteOf(in, R"("saturation": [0.2, 0.4, 0.8, 1.5], "luminance": [-1, 0.1, 0.5, 3])"),
      [&](int x, int y) {
        const Vec3 c = in.color(x, y);
        const double alpha = in.at(x, y)[3] > 0 ? in.at(x, y)[3] : 1;
        return InBand(0.2, 0.4, 0.8, 1.5, Largest(c) > 0 ? 1 - Smallest(Positive(c)) / Largest(c) : 0) *
               InBand(-1, 0.1, 0.5, 3, Dot(kLuminance709, c) / alpha);
      },
      3e-4);
}

TEST_P(MattesTest, ShapesCombineInOrder) {
  const auto ellipse = [](int x, int y) {
    return 1 - Edge(0.3, 1, std::hypot(((x + 0.5) / kWidth - 0.4) / 0.5, ((y + 0.5) / kHeight - 0.6) / 0.3));
  };
  const auto ramp = [](int x, int y) {
    return Edge(
        0, 1,
        ((x + 0.5 - 0.2 * kWidth) * 0.3 * kWidth + (y + 0.5) * kHeight) / (0.09 * kWidth * kWidth + kHeight * kHeight));
  };
  const std::string shapes = R"("e": {"ellipse": {"center": [0.4, 0.6], "radii": [0.5, 0.3], "softness": 0.7}},
      "g": {"gradient": {"from": [0.2, 0], "to": [0.5, 1]}}, "down": {"gradient": {}},)";
  const Picture in = Picture::Noise(kWidth, kHeight, false);
  ExpectMatte(MatteOf(in, R"("intersect": "e")", shapes), ellipse);
  ExpectMatte(MatteOf(in, R"("add": "g")", shapes), ramp);
  ExpectMatte(
      MatteOf(in, R"("invert": true, "subtract": "e", "intersect": "down", "add": ["e", "g"])", shapes),
      [&](int x, int y) {
        return 1 - std::max(std::min(ellipse(x, y) + ramp(x, y), 1.0) * Edge(0, kHeight, y + 0.5) - ellipse(x, y), 0.0);
      });
}

TEST_P(MattesTest, FeatherIsAGaussianWithEdgesRepeated) {
  const auto sharp = [](int x, int y) { return x == 0 || y == kHeight - 1 || (x > 150 && x < 390 && y > 9 && y < 20); };
  const Picture in(kWidth, kHeight, [&](int x, int y) { return Picture::Pixel{0, 0, 0, 1, Float(sharp(x, y))}; });
  for (const double feather : {1e-9, 0.002, 0.0099, 0.011, 0.05, 1.0}) {
    const double sigma = feather * kWidth;
    const auto blurred = [&](int size, int at, const std::function<double(int)>& value) {
      Pair sums{};
      for (int k = -Int(5 * sigma); k <= Int(5 * sigma); ++k) {
        const double weight = std::exp(-k * k / (2 * sigma * sigma));
        sums = {sums[0] + weight * value(std::clamp(at + k, 0, size - 1)), sums[1] + weight};
      }
      return sums[0] / sums[1];
    };
    const std::vector<float> matte =
        MatteOf(in, fmt::format(R"("channel": "Z", "invert": true, "feather": {})", feather));
    for (const int x : {0, 1, 7, 150, 160, 383, 384, kWidth - 1}) {
      std::vector<double> column(kHeight);
      for (int y = 0; y < kHeight; ++y) column[Size(y)] = blurred(kWidth, x, [&](int u) { return sharp(u, y); });
      for (int y = 0; y < kHeight; ++y)
        ASSERT_NEAR(1 - matte[Size(y * kWidth + x)], blurred(kHeight, y, [&](int v) { return column[Size(v)]; }), 1e-3)
            << feather << " " << x << " " << y;
    }
  }
}

TEST_P(MattesTest, CoverageIsSummedOverTheWantedIds) {
  std::mt19937 random(1);
  std::vector<uint32_t> ids(40);
  for (uint32_t& id : ids) id = CryptomatteId(std::to_string(random()));
  const Picture in(kWidth, kHeight, [&](int x, int) {
    const auto id = [&] { return std::bit_cast<float>(ids[random() % ids.size()]); };
    return Picture::Pixel{id(), Float(random() % 100) / 200, id(), 1, x < 200 ? 0.25F : 0};
  });
  const Look look = Parse(R"({"mattes.m.object": "any"})").look.WithView("matte:m");
  for (const int count : {1, 2, 7, 33}) {
    const std::vector<uint32_t> wanted(ids.begin(), ids.begin() + count);
    ExpectMatte(Shown(in, look,
                      [&](const PassRequest& request) {
                        return Pass{request, {0, 1, 2, 4}, wanted};
                      }),
                [&](int x, int y) {
                  const auto is_wanted = [&](size_t c) {
                    return Double(std::ranges::count(wanted, std::bit_cast<uint32_t>(in.at(x, y)[c])));
                  };
                  return is_wanted(0) * in.at(x, y)[1] + is_wanted(2) * in.at(x, y)[4];
                });
  }
}

TEST_P(MattesTest, ACorrectionAndALightMixAreTheirFormulas) {
  const Picture in = Picture::Noise(kWidth, kHeight, false);
  const Look look = Parse(R"({"tonemap.operator": "none", "lights.key": {"exposure": -1, "color": [0.5, 1, 1]},
      "mattes.m.gradient": {"from": [0.96, 0], "to": [1, 0]}, "corrections.a": {"matte": "m", "exposure": 2, "strength": 0.5}})")
                        .look;
  ExpectMatte(
      Shown(in, look,
            [](const PassRequest& request) {
              return Pass{request, {1, 2, 0}};
            }),
      [&](int x, int y) {
        return (in.color(x, y)[0] - 0.75 * in.color(x, y)[1]) * (1 + 1.5 * Edge(0.96 * kWidth, kWidth, x + 0.5));
      },
      2e-4);
  EXPECT_FALSE(look.needs().whole_frame());
}

}  // namespace
}  // namespace hdrgrade
