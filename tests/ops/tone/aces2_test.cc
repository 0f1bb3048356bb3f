#include "ops/tone/aces2.h"

#include <cmath>
#include <numbers>

#include "ops/tone/aces2_kernel.h"
#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using namespace aces2;

double ReachAt(const Model& model, double hue) {
  const size_t degree = std::min(Size(hue), Size(kDegrees - 1));
  return Lerp(model.reach[degree], model.reach[degree + 1], hue - Double(degree));
}

Slice SliceAt(const Model& model, double hue) {
  const auto next = std::ranges::upper_bound(model.slices.begin(), model.slices.end() - 1, hue, {}, &Slice::hue);
  const Slice& last = *(next - 1);
  const double t = (hue - last.hue) / (next->hue - last.hue);
  return {hue, Lerp(last.cusp_j, next->cusp_j, t), Lerp(last.cusp_m, next->cusp_m, t),
          Lerp(last.upper_power, next->upper_power, t)};
}

double Toe(double x, double limit, double strength, double width) {
  if (x > limit) return x;
  const double k2 = std::max(width, 0.001);
  const double k1 = std::hypot(strength, k2);
  const double scaled = x * (limit + k1) / (limit + k2);
  return (scaled - k1 + std::sqrt(std::max(std::pow(scaled - k1, 2) + 4 * k2 * scaled, 0.0))) / 2;
}

Jmh Toned(const Model& model, const Jmh& seen) {
  const double y = model.scene.ColorOf({seen.j, 0, 0})[1];
  const double f = model.tone_height * std::pow(y / (y + model.tone_width), 1.15);
  const double j = model.scene.Of(Grey(f * f / (f + 0.04))).j;

  double norm = kChromaHarmonics[0];
  for (size_t n = 1; n <= 3; ++n) {
    const double angle = Double(n) * seen.h * std::numbers::pi / 180;
    norm += kChromaHarmonics[2 * n - 1] * std::cos(angle) + kChromaHarmonics[2 * n] * std::sin(angle);
  }
  norm *= model.chroma_scale;
  const double height = j / model.peak_j;
  const double depth = std::max(1 - height, 0.0);
  const double limit = std::pow(height, 1 / kLightnessPower) * ReachAt(model, seen.h) / norm;
  double m = seen.m * std::pow(j / seen.j, 1 / kLightnessPower) / norm;
  m = limit -
      Toe(limit - m, limit - 0.001, depth * model.expansion, std::sqrt(height * height + model.expansion_floor));
  return {j, height < 1 ? std::max(Toe(m, limit, height * model.compression, depth) * norm, 0.0) : 0, seen.h};
}

Jmh WithinTheGamut(const Model& model, Jmh seen) {
  if (seen.m == 0) return seen;
  const Slice slice = SliceAt(model, seen.h);
  const Line line = model.LineThrough(seen.j, seen.m, slice);
  const double boundary = model.BoundaryOn(line, slice);
  if (boundary <= 0) return {seen.j, 0, seen.h};
  const double reach = ReachAt(model, seen.h);
  const double outer =
      model.peak_j * std::pow(line.j / model.peak_j, 1 / kLightnessPower) * reach / (model.peak_j - line.slope * reach);
  const double threshold = std::max(boundary / outer, 0.75) * boundary;
  if (seen.m > threshold && boundary < outer) {
    const double scale = (outer - threshold) / ((outer - threshold) / (boundary - threshold) - 1);
    seen.m = threshold + (seen.m - threshold) / (1 + (seen.m - threshold) / scale);
  }
  return {line.j + seen.m * line.slope, seen.m, seen.h};
}

Vec3 Aces2Reference(const Model& model, const Vec3& ap1) {
  const Jmh seen = model.scene.Of(Map(ap1, [&](double v) { return std::clamp(v, 0.0, model.most_scene_light); }));
  if (seen.j <= 0) return Grey(0);
  return Map(model.display.ColorOf(WithinTheGamut(model, Toned(model, seen))),
             [&](double v) { return std::clamp(v, 0.0, model.peak); });
}

SUITE_ON_EACH_TARGET(Aces2Test);

TEST_P(Aces2Test, MatchesTheReference) {
  for (const auto& [nits, gamut] : {std::pair(100.0, kRec709), {1000, kP3D65}, {10000, kRec2020}}) {
    SCOPED_TRACE(nits);
    const Model model(nits, gamut);
    StageList stages;
    stages.Add(TransformStage(model));
    stages.AddMatrix(Scaling(1 / model.peak));
    ExpectAccurate(stages, [&](const Vec3& c) { return Scaling(1 / model.peak) * Aces2Reference(model, c); });
  }
}

// From OpenColorIO 2.5.2's ACES_OUTPUT_TRANSFORM_20, for these ACEScg values.
TEST_P(Aces2Test, MatchesOpenColorIo) {
  const std::vector<Vec3> inputs = {Grey(0.18),  {1, 0, 0},        {0, 2, 0},   {0, 0, 4},          {0.6, 0.3, 0.1},
                                    {8, 6, 0.5}, {0.05, 0.4, 0.5}, {30, 2, 20}, {0.02, 0.01, 0.03}, {200, 150, 100}};
  const auto expect = [&](double nits, const Primaries& gamut, const std::vector<Vec3>& expected) {
    const std::vector<Vec3> results = Apply(TransformStage(Model(nits, gamut)), inputs);
    for (size_t i = 0; i < inputs.size(); ++i)
      EXPECT_TRUE(IsNear(results[i], expected[i], 2e-4 * Largest(expected[i]))) << nits << " nits, colour " << i;
  };
  expect(100, kRec709,
         {Grey(0.0999993),
          {0.742964, 0, 0.00311521},
          {0, 0.706184, 0.0895435},
          {0.0377066, 0.156255, 1},
          {0.470416, 0.158559, 0.0431411},
          {1, 0.864081, 0.457587},
          {0, 0.236796, 0.261081},
          {1, 0.840366, 0.923503},
          {0.00349061, 0.000582414, 0.00490282},
          Grey(1)});
  expect(1000, kP3D65,
         {Grey(0.145115),
          {1.14124, 0, 0.00950816},
          {0, 1.97757, 0.143923},
          {0, 0.196473, 2.79612},
          {0.707517, 0.273062, 0.0861202},
          {6.43218, 4.76226, 0.964},
          {0, 0.370452, 0.427344},
          {10, 4.00136, 7.38314},
          {0.00391605, 0.000899286, 0.00600633},
          {9.76339, 9.7068, 9.6593}});
  expect(4000, kRec2020,
         {Grey(0.168242),
          {1.08883, 0.0134963, 0},
          {0, 2.7123, 0},
          {0, 0.0189298, 4.64206},
          {0.704578, 0.338662, 0.0977863},
          {10.8057, 8.46566, 1.11213},
          {0.0340589, 0.432058, 0.54837},
          {31.6983, 4.3508, 21.6215},
          {0.00408985, 0.00137153, 0.00700829},
          {36.6743, 36.2285, 35.6655}});
}

TEST_P(Aces2Test, HuesAroundZeroStayInsideTheTables) {
  const Model model(100, kRec709);
  std::vector<Vec3> colors;
  for (int step = -500; step <= 500; ++step) colors.push_back(model.scene.ColorOf({40, 30, step * 1e-7}));
  const Vec3 expected = Aces2Reference(model, model.scene.ColorOf({40, 30, 0}));
  for (const Vec3& result : Apply(TransformStage(model), colors)) ASSERT_TRUE(IsNear(result, expected, 1e-4));
}

}  // namespace
}  // namespace hdrgrade
