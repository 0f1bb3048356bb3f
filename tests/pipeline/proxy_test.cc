#include "pipeline/proxy.h"

#include <gtest/gtest.h>

#include "pipeline/grade.h"
#include "pipeline/source_place.h"
#include "support/parse.h"

namespace hdrgrade {
namespace {

// Colour, and then depth.
class HeldScene {
 public:
  HeldScene(int width, int height, const std::function<std::array<float, 4>(int x, int y)>& pixel)
      : spec_(FloatImageSpec(width, height, 3)) {
    spec_.planes.push_back(SampleType::kFloat);
    spec_.passes.push_back({.request = {}, .planes = {3}, .window = spec_.data});
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) std::ranges::copy(pixel(x, y), std::back_inserter(samples_));
    }
    frame_ = std::make_unique<Frame>(
        std::make_shared<MemorySource>(spec_, samples_.data()),
        Frame::Use{.on_step = [this](const char* name) { steps += name != nullptr ? name : ";"; }});
    frame_->keeping = Frame::Keeping::kLatest;
    frame_->Hold();
  }

  Frame& full() { return *frame_; }
  std::string steps;  // The whole-frame ones that have run.

 private:
  ImageSpec spec_;
  std::vector<float> samples_;
  std::unique_ptr<Frame> frame_;
};

Grid GradedOn(Frame& frame, const Look& look) {
  const Window display = frame.spec().display;
  Grid picture;
  GridSink sink({display, display, 1, PixelType::kFloat, AlphaStorage::kNone, NamedColorSpace("lin_rec709")}, picture);
  GradeFrame(frame, {look, {frame.spec()}, sink});
  return picture;
}

TEST(ProxyTest, AveragesLightAndSamplesData) {
  const auto value = [](int x, int y) { return Float(x * 7 % 13 + y * 3 % 5); };
  HeldScene scene(801, 30, [&](int x, int y) {
    return std::array{value(x, y), 0.F, 0.F, value(x, y) + 1e10F * Float(x % 3 != 1)};
  });
  Proxy proxy(scene.full(), 267);
  ASSERT_EQ(proxy.frame().spec().display, (Window{0, 0, 267, 10}));
  for (int y = 0; y < 10; ++y) {
    const auto row = [&](int plane) { return reinterpret_cast<const float*>(proxy.frame().planes().Row(plane, y)); };
    for (int x = 0; x < 267; ++x) {
      double mean = 0;
      for (int i = 0; i < 9; ++i) mean += value(3 * x + i % 3, 3 * y + i / 3) / 9.0;
      ASSERT_NEAR(row(0)[x], mean, 1e-5);
      ASSERT_EQ(row(3)[x], value(3 * x + 1, 3 * y + 1));
    }
  }
}

TEST(ProxyTest, AChangeRepeatsNoEarlierStep) {
  HeldScene scene(60, 40, [](int x, int y) { return std::array{x == 30 && y == 20 ? 900.F : 2.F, 1.F, 1.F, 1.F}; });
  const auto steps_for = [&](double bloom, double contrast) {
    GradedOn(scene.full(),
             Parse(fmt::format(R"({{"fireflies.threshold": 4, "bloom.intensity": {}, "adjust.contrast": {}}})", bloom,
                               contrast))
                 .look);
    return std::exchange(scene.steps, "");
  };
  EXPECT_EQ(steps_for(0.1, 1), "fireflies;bloom;");
  EXPECT_EQ(steps_for(0.1, 2), "");
  EXPECT_EQ(steps_for(0.2, 2), "bloom;");
  // Only the last result of a step is kept.
  EXPECT_EQ(steps_for(0.1, 2), "bloom;");
}

// In the proxy the firefly is too faint to be found.
TEST(ProxyTest, GoesOnFromTheFramesResult) {
  HeldScene scene(64, 64, [](int x, int y) { return std::array{x == 33 && y == 33 ? 33.F : 1.F, 1.F, 1.F, 1.F}; });
  const Look look = Parse(R"({"fireflies.threshold": 4, "tonemap.enabled": false})").look;
  Proxy proxy(scene.full(), 16);
  EXPECT_EQ(proxy.TakeResultFor(look), 0);
  EXPECT_FLOAT_EQ(GradedOn(proxy.frame(), look).Row(0, 8)[8], 3);
  GradedOn(scene.full(), look);
  EXPECT_GT(proxy.TakeResultFor(look), 0);
  EXPECT_LT(GradedOn(proxy.frame(), look).Row(0, 8)[8], 1.3);
}

TEST(ProxyTest, AGlowThatIsSetInPixelsKeepsItsSize) {
  HeldScene scene(600, 60, [](int x, int /*y*/) {
    return std::array{x < 300 ? 8.F : 0.F, 8.F * Float(x < 300), 0.F, 1.F};
  });
  const Look look = Parse(R"({"bloom": {"intensity": 1, "method": "gaussian", "gaussian": {"spread": 3}},
                              "tonemap.enabled": false})")
                        .look;
  const float full = GradedOn(scene.full(), look).Row(0, 30)[316];
  ASSERT_GT(full, 0.5);
  EXPECT_NEAR(GradedOn(Proxy(scene.full(), 200).frame(), look).Row(0, 10)[105], full, 0.2 * full);
}

// Each pixel's colour is its place, so the graded picture tells where the lens took it from.
TEST(SourcePlaceTest, FollowsTheLens) {
  HeldScene scene(400, 200, [](int x, int y) {
    return std::array{(Float(x) + 0.5F) / 400, (Float(y) + 0.5F) / 200, 1.F, 1.F};
  });
  const Look look =
      Parse(R"({"lens": {"distortion": 0.6, "scale": 1.3, "center": [0.4, 0.5]}, "tonemap.enabled": false})").look;
  const Grid graded = GradedOn(scene.full(), look);
  for (const auto& [x, y] : {std::pair(50, 40), {200, 100}, {330, 150}}) {
    const Pair place = SourcePlaceOf({(x + 0.5) / 400, (y + 0.5) / 200}, look, scene.full().spec()).value_or(Pair());
    EXPECT_NEAR(place[0], graded.Row(0, y)[x], 1e-3);
    EXPECT_NEAR(place[1], graded.Row(1, y)[x], 1e-3);
  }
  EXPECT_GT(std::abs(graded.Row(0, 40)[50] - 50.5 / 400), 0.02);
}

}  // namespace
}  // namespace hdrgrade
