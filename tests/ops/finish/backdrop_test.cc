// Plates, shadow catchers and overlays.
#include <cmath>

#include "hdrgrade/image.h"
#include "support/colors.h"
#include "support/files.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr int kSceneWidth = 401;
constexpr int kSceneHeight = 35;

// A render with holes, and a picture of its size in a file.
struct LayeredScene {
  LayeredScene() {
    Image image{kSceneWidth, kSceneHeight, {}};
    for (const Picture::Pixel& pixel : other.pixels)
      image.rgba.insert(image.rgba.end(), pixel.begin(), pixel.begin() + 4);
    Preset floats;
    floats.Set("output.type", "float");
    Write(image, folder / "scene.exr", floats);
    floats.Set("output.type", "uint16");
    Write(image, folder / "display.png", floats);
  }

  // With a strength of 1.5. See Picture::Source.
  Vec3 ShadowAt(int x, int y) const {
    const Picture::Pixel& pixel = render.at(x, y);
    return Positive(Lerp(Grey(1), {pixel[4], pixel[1], pixel[2]}, 1.5));
  }

  std::string With(const std::string& keys, const std::string& file = "") const {
    return fmt::format(
        R"({{"shadow_catcher": {{"layer": "made up", "strength": 1.5}}, "tonemap.operator": "none", {}}})",
        fmt::format(fmt::runtime(keys), folder / file));
  }

  Picture render = [] {
    Picture noise = Picture::Noise(kSceneWidth, kSceneHeight, true);
    for (Picture::Pixel& pixel : noise.pixels) pixel[4] /= 40;
    return noise;
  }();
  Picture other{kSceneWidth, kSceneHeight, [](int x, int y) {
                  const auto alpha = Float(Sat(Double(x) / 100 - 0.5));
                  return Picture::Pixel{alpha * Float(y) / 40, alpha * 0.5F, alpha * Float(x % 7) / 7, alpha, 0};
                }};
  Scratch folder;
};

// `expected` gives the colour and the alpha.
void ExpectEveryPixel(const Picture& out, const std::function<std::pair<Vec3, double>(int, int)>& expected) {
  for (int y = 0; y < kSceneHeight; ++y) {
    for (int x = 0; x < kSceneWidth; ++x) {
      const auto [color, alpha] = expected(x, y);
      for (size_t c = 0; c < 3; ++c) ASSERT_NEAR(out.color(x, y)[c], color[c], 2e-4 * (1 + color[c])) << x << "," << y;
      ASSERT_NEAR(out.at(x, y)[3], alpha, 1e-6) << x << "," << y;
    }
  }
}

Vec3 PlusShare(const Vec3& a, const Vec3& b, double share) {
  return {a[0] + share * b[0], a[1] + share * b[1], a[2] + share * b[2]};
}

SUITE_ON_EACH_TARGET(BackdropTest);

TEST_P(BackdropTest, AScenePlateIsExposedWithTheRenderAndADisplayPlateIsNot) {
  const LayeredScene scene;
  const std::string keys =
      R"("plate.path": "{}", "plate.exposure": -1, "exposure.compensation": 2, "output.background": [0, 0.5, 1])";
  for (const bool is_scene : {true, false}) {
    const Picture out =
        Graded(scene.render, scene.With(keys, is_scene ? "scene.exr" : "display.png"), AlphaStorage::kNone);
    ExpectEveryPixel(out, [&](int x, int y) {
      const Vec3 plate = PlusShare(Scaling(is_scene ? 2 : 0.5) * scene.other.color(x, y), {0, 0.5, 1},
                                   is_scene ? 0 : 1 - scene.other.at(x, y)[3]);
      return std::pair(PlusShare(Scaling(4) * scene.render.color(x, y), Diagonal(scene.ShadowAt(x, y)) * plate,
                                 1 - scene.render.at(x, y)[3]),
                       1.0);
    });
  }
}

TEST_P(BackdropTest, ShadowsDarkenTheBackgroundOrBecomeAlpha) {
  const LayeredScene scene;
  const std::string preset = scene.With(R"("output.background": [0.2, 0.5, 1])");
  const Mat3 to_wide = Conversion(kRec709, NamedColorSpace("lin_rec2020").primaries);
  ExpectEveryPixel(Graded(scene.render, preset, AlphaStorage::kNone, "lin_rec2020"), [&](int x, int y) {
    const Vec3 behind = Diagonal(scene.ShadowAt(x, y)) * Vec3{0.2, 0.5, 1};
    return std::pair(to_wide * PlusShare(scene.render.color(x, y), behind, 1 - scene.render.at(x, y)[3]), 1.0);
  });
  const auto alpha_at = [&](int x, int y) {
    return Lerp(1 - Sat(Dot(scene.ShadowAt(x, y), Grey(1.0 / 3))), 1, scene.render.at(x, y)[3]);
  };
  ExpectEveryPixel(Graded(scene.render, preset),
                   [&](int x, int y) { return std::pair(scene.render.color(x, y), alpha_at(x, y)); });
  // Straight alpha multiplies encoded values, as a browser's does.
  ExpectEveryPixel(Graded(scene.render, preset, AlphaStorage::kStraight, "srgb"), [&](int x, int y) {
    const double alpha = scene.render.at(x, y)[3];
    const Vec3 own = Map(Scaling(1 / std::max(alpha, 1e-9)) * scene.render.color(x, y), SrgbFromLinear);
    return std::pair(Scaling(alpha / std::max(alpha_at(x, y), 1e-9)) * own, alpha_at(x, y));
  });
}

TEST_P(BackdropTest, AnOverlayIsBlendedInLinearLightHoweverTheOutputIsStored) {
  const LayeredScene scene;
  const std::string preset = fmt::format(
      R"({{"overlays.logo": {{"path": "{}", "size": 1, "margin": 0, "opacity": 0.75}}, "tonemap.operator": "none"}})",
      scene.folder / "scene.exr");
  const auto over = [&](int x, int y) {
    const double shows = 1 - 0.75 * scene.other.at(x, y)[3];
    return std::pair(PlusShare(Scaling(0.75) * scene.other.color(x, y), scene.render.color(x, y), shows),
                     1 - (1 - scene.render.at(x, y)[3]) * shows);
  };
  ExpectEveryPixel(Graded(scene.render, preset), over);
  for (const AlphaStorage storage : {AlphaStorage::kStraight, AlphaStorage::kPremultiplied}) {
    ExpectEveryPixel(Graded(scene.render, preset, storage, "srgb"), [&](int x, int y) {
      const auto [light, alpha] = over(x, y);
      const Vec3 own = Map(Scaling(1 / std::max(alpha, 1e-9)) * light, SrgbFromLinear);
      return std::pair(Scaling(storage == AlphaStorage::kStraight ? 1 : alpha) * own, alpha);
    });
  }
}

}  // namespace
}  // namespace hdrgrade
