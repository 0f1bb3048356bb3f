#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <random>
#include <string>
#include <vector>

#include "pipeline/grade.h"
#include "preset/settings.h"
#include "simd/targets.h"

namespace hdrgrade {

class OnEachTarget : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { LimitSimdTarget(GetParam()); }
  void TearDown() override { LimitSimdTarget(SimdTargets().front()); }
};

// Declares a suite whose TEST_Ps run on every SIMD target that the machine has.
#define SUITE_ON_EACH_TARGET(Suite) \
  using Suite = OnEachTarget;       \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(SimdTargets()), [](const auto& target) { return target.param; })

inline constexpr Vec3 kLuminance709{0.2126, 0.7152, 0.0722};

inline Vec3 Grey(double v) { return {v, v, v}; }
inline double Sat(double x) { return std::clamp(x, 0.0, 1.0); }
inline double Lerp(double a, double b, double t) { return a + t * (b - a); }
inline double Largest(const Vec3& c) { return std::max({c[0], c[1], c[2]}); }
inline double Smallest(const Vec3& c) { return std::min({c[0], c[1], c[2]}); }

template <class Function>
Vec3 Map(const Vec3& c, const Function& function) {
  return {function(c[0]), function(c[1]), function(c[2])};
}

inline Vec3 Lerp(const Vec3& a, const Vec3& b, double t) {
  return {Lerp(a[0], b[0], t), Lerp(a[1], b[1], t), Lerp(a[2], b[2], t)};
}
inline Vec3 Positive(const Vec3& c) {
  return Map(c, [](double v) { return std::max(v, 0.0); });
}

// From 2^-12 to 2^12, as floats hold them. Half have independent channels, and half are nearer grey.
std::vector<Vec3> RandomColors(size_t count = 20000);
std::vector<Vec3> Apply(const Stage& stage, const std::vector<Vec3>& colors);

// The accuracy bound, in 8-bit sRGB codes: 0.5 at worst, 0.25 at the 99.9th percentile, and 0.02 on average. The
// colours are RandomColors, and some with negative and zero channels. Results beyond +-1 are scaled down first.
void ExpectAccurate(const Stage& stage, const std::function<Vec3(const Vec3&)>& reference);
testing::AssertionResult IsNear(const Vec3& actual, const Vec3& expected, double tolerance);

// The stages of one operator that needs no frame.
template <IsOperator Op>
StageList Prepared(const Op& op, const Primaries& working = kRec709, const OutputSpec& output = {}) {
  StageList stages;
  if (op.active()) op.Prepare({.frame = {}, .working = working, .output = output}, stages);
  return stages;
}

std::string RandomBytes(size_t count, unsigned seed);

// From a preset's text.
Settings Parse(const std::string& json);
// The message of the Error that `work` throws; empty if it throws none.
std::string ErrorOf(const std::function<void()>& work);

// A folder of its own, which is removed at the end.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string operator/(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_;
};

// Runs the real program, and returns its exit code.
int RunProgram(std::vector<std::string> arguments);
std::string BytesOf(const std::string& path);

// Float RGBA and depth.
struct Picture {
  using Pixel = std::array<float, 5>;

  Picture(int width, int height, const std::function<Pixel(int, int)>& pixel_at);
  static Pixel Opaque(double grey) { return {Float(grey), Float(grey), Float(grey), 1, 0}; }
  static Picture Noise(int width, int height, bool with_alpha);

  const Pixel& at(int x, int y) const { return pixels[Size(y) * Size(spec.data.width) + Size(x)]; }
  Vec3 color(int x, int y) const { return {at(x, y)[0], at(x, y)[1], at(x, y)[2]}; }
  // It has no other pass than depth.
  std::shared_ptr<const RowSource> Source(const std::vector<PassRequest>& passes = {}) const;

  ImageSpec spec;
  std::vector<Pixel> pixels;
};

// The display window, graded as a still to floats in linear Rec.709 unless `space` names another.
Picture Graded(const Picture& picture, const std::string& preset, AlphaStorage alpha = AlphaStorage::kPremultiplied,
               const std::string& space = "lin_rec709", GradeResult* result = nullptr);

}  // namespace hdrgrade
