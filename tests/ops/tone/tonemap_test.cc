#include "ops/tone/tonemap.h"

#include <cmath>
#include <numbers>

#include "support/colors.h"
#include "support/parse.h"
#include "support/references.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Operator = Tonemap::Operator;

double GranTurismoAt(const GranTurismo& p, double x) {
  const double m = p.linear_start;
  const double x1 = m + (p.peak - m) * p.linear_length / p.contrast;
  const double room = p.peak - (m + (p.peak - m) * p.linear_length);
  const double line = m + p.contrast * (x - m);
  if (x < m) return Lerp(m * std::pow(x / m, p.black_tightness) + p.pedestal, line, Ease(0, m, x));
  return x <= x1 ? line : p.peak - room * std::exp(-p.contrast * (x - x1) / room);
}

double Hable(const std::array<double, 6>& k, double x) {
  return (x * (k[0] * x + k[2] * k[1]) + k[3] * k[4]) / (x * (k[0] * x + k[1]) + k[3] * k[5]) - k[4] / k[5];
}

double Ap1Luminance(const Vec3& v) { return Dot({0.2722287168, 0.6740817658, 0.0536895174}, v); }
Vec3 Desaturated(const Vec3& v, double keep) { return Lerp(Grey(Ap1Luminance(v)), v, keep); }

Vec3 Front(const Vec3& ap1) {
  static const Mat3 to_ap0 = Conversion(kAp1, kAp0);
  static const Mat3 to_ap1 = Conversion(kAp0, kAp1);
  Vec3 v = to_ap0 * ap1;
  const auto [r, g, b] = v;
  const double sigma = (std::max(Largest(v), 1e-10) - std::max(Smallest(v), 1e-10)) / std::max(Largest(v), 0.01);
  const double yc = (r + g + b + 1.75 * std::sqrt(std::max(r * r + g * g + b * b - r * g - g * b - b * r, 0.0))) / 3;
  const double z = (sigma - 0.4) / 0.2;
  v = Scaling(1 + 0.025 * (1 + std::copysign(1 - std::pow(std::max(1 - std::abs(z) / 2, 0.0), 2), z)) *
                      Sat(0.08 / yc - 0.5)) *
      v;
  const double degrees = std::atan2(std::sqrt(3) * (g - b), 2 * r - g - b) * 180 / std::numbers::pi;
  v[0] += 0.18 * std::pow(Ease(0, 1, 1 - std::abs(2 * degrees / 135)), 2) * sigma * (0.03 - v[0]);
  return Desaturated(Positive(to_ap1 * v), 0.96);
}

double Film(const Filmic& p, double x) {
  const double l = std::log10(x);
  const double a = 1 + p.black_clip - p.toe;
  const double b = 1 + p.white_clip - p.shoulder;
  const double lt =
      std::log10(0.18) + (p.toe > 0.8 ? 0.82 - p.toe : -a * std::atanh((0.18 + p.black_clip) / a - 1)) / p.slope;
  const double ls = lt + (p.toe + p.shoulder - 1) / p.slope;
  const double line = 1 - p.toe + p.slope * (l - lt);
  const double low = l < lt ? 1 - p.toe + a * std::tanh(p.slope * (l - lt) / a) : line;
  const double high = l > ls ? p.shoulder + b * std::tanh(p.slope * (l - ls) / b) : line;
  return Lerp(low, high, Ease(std::min(lt, ls), std::max(lt, ls), l));
}

Vec3 FilmicOf(const Filmic& p, Vec3 v) {
  const Mat3 expand =
      FromRows({1.370413, -0.329291, -0.063683}, {-0.083434, 1.097091, -0.010861}, {-0.025793, -0.098626, 1.203694});
  const Mat3 blue = FromRows({0.938639, 0, 0.061361}, {0, 0.830794, 0.169206}, {0, 0, 1});
  const double y = Ap1Luminance(v);
  const Vec3 off = Map(v, [&](double c) { return c / y - 1; });
  v = Lerp(v, expand * v, (1 - std::exp2(-4 * Dot(off, off))) * (1 - std::exp2(-4 * p.expand_gamut * y * y)));
  v = Positive(
      Desaturated(Map(Front(Lerp(v, blue * v, p.blue_correction)), [&](double c) { return Film(p, c); }), 0.93));
  return Lerp(v, Inverse(blue) * v, p.blue_correction);
}

Vec3 Aces(int fit, Vec3 v) {
  v = Map(Front(v), [&](double x) {
    return fit == 2021 ? x * (2.785085 * x + 0.107772) / (x * (2.936045 * x + 0.887122) + 0.806889)
                       : (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
  });
  return Ap1Luminance(v) <= 0 ? Grey(0) : Desaturated(Scaling(std::pow(Ap1Luminance(v), -0.0189)) * v, 0.93);
}

constexpr Mat3 kAgxIn = FromRows({0.856627153, 0.095121241, 0.048251606}, {0.137318973, 0.761241991, 0.101439036},
                                 {0.111898213, 0.076799419, 0.811302368});
constexpr Mat3 kAgxOut = FromRows({1.127100582, -0.110606643, -0.016493939}, {-0.141329763, 1.157823702, -0.016493939},
                                  {-0.141329763, -0.110606643, 1.251936407});

Vec3 Agx(AgxLook look, const Vec3& c) {
  Vec3 v = Map(kAgxIn * c, [](double x) {
    double sum = 0;
    for (const double k : {15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232})
      sum = sum * Sat((std::log2(x) + 12.47393) / 16.5) + k;
    return std::max(sum, 0.0);
  });
  const auto graded = [&](const Vec3& slope, double power, double saturation) {
    return Lerp(Grey(Dot(kLuminance709, v)), Map(Diagonal(slope) * v, [&](double x) { return std::pow(x, power); }),
                saturation);
  };
  if (look == AgxLook::kPunchy) v = graded(Grey(1), 1.35, 1.4);
  if (look == AgxLook::kGolden) v = graded({1, 0.9, 0.5}, 0.8, 1.3);
  return Map(Positive(kAgxOut * v), [](double x) { return std::pow(x, 2.2); });
}

Vec3 AgxBlender(const Vec3& c) {
  const Vec3 before = kAgxIn * c;
  const Vec3 after = Map(before, [](double v) {
    const double x0 = 10 / 16.5;
    const double y0 = std::pow(0.18, 1 / 2.4);
    const double t = 2.4 * ((std::log2(v / 0.18) + 10) / 16.5 - x0);
    const double k =
        t < 0 ? std::pow(y0, -1.5) - std::pow(2.4 * x0, -1.5) : std::pow(1 - y0, -1.5) - std::pow(2.4 * (1 - x0), -1.5);
    return std::pow(std::max(y0 + t / std::pow(1 + k * std::pow(std::abs(t), 1.5), 2.0 / 3), 0.0), 2.4);
  });
  if (Largest(after) == 0) return after;
  const double hue = HueOf(before) + 0.4 * std::remainder(HueOf(after) - HueOf(before), 1);
  return kAgxOut * FromHsv(hue, 1 - Smallest(after) / Largest(after), Largest(after));
}

Vec3 PbrNeutral(Vec3 c) {
  const double x = Smallest(c);
  c = Map(c, [&](double v) { return v - (x < 0.08 ? x - 6.25 * x * x : 0.04); });
  const double p = Largest(c);
  const double n = 1 - 0.0576 / (p - 0.52);
  return p < 0.76 ? c : Lerp(Grey(n), Scaling(n / p) * c, 1 / (1 + 0.15 * (p - n)));
}

double PerChannel(const Tonemap& t, double x) {
  const std::array neutral = {0.2, 0.29, 0.24, 0.272, 0.02, 0.3};
  const std::array hable = {0.15, 0.5, 0.1, 0.2, 0.02, 0.3};
  if (t.op == Operator::kNeutral) return Hable(neutral, x / Hable(neutral, 5.3)) / Hable(neutral, 5.3);
  if (t.op == Operator::kHable) return Hable(hable, 2 * x) / Hable(hable, 11.2);
  return t.op == Operator::kReinhard ? x * (1 + x / (t.reinhard_white * t.reinhard_white)) / (1 + x)
                                     : GranTurismoAt(t.gran_turismo, x);
}

Tonemap Named(const std::string& name, const std::string& parameters = "{}") {
  return Parse(R"({"tonemap": {"operator": ")" + name + "\", \"" + (parameters == "{}" ? "agx" : name) +
               "\": " + parameters + "}}")
      .look.get<Tonemap>();
}

const std::vector<std::pair<std::string, std::string>> kCases = {
    {"gran_turismo", "{}"},
    {"gran_turismo",
     R"({"peak": 5, "contrast": 1.3, "linear_start": 0.1, "linear_length": 0.2, "black_tightness": 2, "pedestal": 0.01})"},
    {"filmic", "{}"},
    {"filmic",
     R"({"slope": 0.7, "toe": 0.85, "shoulder": 0.5, "black_clip": 0.02, "white_clip": 0.1, "blue_correction": 0, "expand_gamut": 0})"},
    {"aces", "{}"},
    {"aces", R"({"fit": 2022})"},
    {"agx_blender", "{}"},
    {"neutral", "{}"},
    {"agx", "{}"},
    {"agx", R"({"look": "punchy"})"},
    {"agx", R"({"look": "golden"})"},
    {"pbr_neutral", "{}"},
    {"hable", "{}"},
    {"reinhard", R"({"white": 11})"}};

SUITE_ON_EACH_TARGET(TonemapTest);

TEST_P(TonemapTest, MatchesTheReferenceInEachWorkingSpace) {
  for (const auto& [name, parameters] : kCases) {
    SCOPED_TRACE(name + parameters);
    const Tonemap t = Named(name, parameters);
    for (const Primaries& working : {kRec709, kP3D65, kRec2020, kAp1}) {
      const Primaries own = t.op == Operator::kAgx || t.op == Operator::kAgxBlender ? kRec2020
                            : t.op == Operator::kFilmic || t.op == Operator::kAces  ? kAp1
                                                                                    : working;
      const Mat3 in = Conversion(working, own);
      const Mat3 out = Conversion(own, working);
      ExpectAccurate(Prepared(t, working), [&](const Vec3& color) {
        const Vec3 c = Positive(in * color);
        if (Largest(c) == 0 && t.op != Operator::kGranTurismo) return c;
        const Vec3 mapped = t.op == Operator::kFilmic       ? FilmicOf(t.filmic, c)
                            : t.op == Operator::kAces       ? Aces(t.aces_fit, c)
                            : t.op == Operator::kAgxBlender ? AgxBlender(c)
                            : t.op == Operator::kAgx        ? Agx(t.agx_look, c)
                            : t.op == Operator::kPbrNeutral ? PbrNeutral(c)
                                                            : Map(c, [&](double x) { return PerChannel(t, x); });
        return Map(out * mapped, [&](double v) { return std::clamp(v, 0.0, t.gran_turismo.peak); });
      });
    }
  }
}

TEST_P(TonemapTest, GivesTheCheckValues) {
  const std::vector<std::pair<std::string, std::array<double, 10>>> table = {
      {"gran_turismo", {0.00932, 0.17899, 0.82783, 0.99972, 0.8278, 0.1999, 0.0332, 0.0870, 0.3000, 0.9797}},
      {"filmic", {0.00535, 0.18000, 0.72336, 0.94415, 0.8285, 0.2434, 0.0435, 0.1840, 0.4665, 0.8798}},
      {"aces", {0.00440, 0.10779, 0.63038, 0.87868, 0.6496, 0.1522, 0.0288, 0.1134, 0.2294, 0.8279}},
      {"neutral", {0.02130, 0.18167, 0.63112, 0.99835, 0.6311, 0.1997, 0.0531, 0.1048, 0.2824, 0.8388}},
      {"agx", {0.01823, 0.21452, 0.59016, 0.86092, 0.6551, 0.2652, 0.1374, 0.2336, 0.4156, 0.8336}},
      {"pbr_neutral", {0.00250, 0.14000, 0.86909, 0.98326, 0.8707, 0.1595, 0.0261, 0.1508, 0.2360, 0.9600}},
      {"hable", {0.01531, 0.12834, 0.49292, 0.91803, 0.4929, 0.1411, 0.0379, 0.0742, 0.2012, 0.7132}},
      {"reinhard", {0.01963, 0.15426, 0.53125, 1.00000, 0.5312, 0.1688, 0.0478, 0.0915, 0.2351, 0.7500}}};
  for (const auto& [name, v] : table) {
    SCOPED_TRACE(name);
    const StageList stages = Prepared(Named(name));
    const std::array greys = {0.02, 0.18, 1.0, 4.0};
    for (size_t i = 0; i < greys.size(); ++i) EXPECT_NEAR(stages(Grey(greys[i]))[1], v[i], 1e-5);
    EXPECT_TRUE(IsNear(stages({1, 0.2, 0.05}), {v[4], v[5], v[6]}, 1e-4));
    EXPECT_TRUE(IsNear(stages({0.1, 0.3, 2}), {v[7], v[8], v[9]}, 1e-4));
  }
}

TEST_P(TonemapTest, TheLaterFitAndBlendersAgxGiveTheirCheckValues) {
  const StageList fit = Prepared(Named("aces", R"({"fit": 2022})"));
  const StageList blender = Prepared(Named("agx_blender"));
  for (const auto& [grey, by_fit, by_blender] :
       {Vec3{0.02, 0.00361, 0.0143}, Vec3{0.18, 0.11017, 0.18}, Vec3{1, 0.62475, 0.556}, Vec3{4, 0.91065, 0.8154}}) {
    EXPECT_NEAR(fit(Grey(grey))[1], by_fit, 1e-5);
    EXPECT_NEAR(blender(Grey(grey))[1], by_blender, 1e-4);
  }
  EXPECT_TRUE(IsNear(blender({1, 0.2, 0.05}), {0.6464, 0.2058, 0.0887}, 1e-4));
  EXPECT_TRUE(IsNear(blender({0.1, 0.3, 2}), {0.2268, 0.3618, 0.7681}, 1e-4));
}

TEST_P(TonemapTest, StaysInRangeForExtremeValuesAndParameters) {
  auto cases = kCases;
  cases.insert(cases.end(), {{"filmic", R"({"toe": 1, "shoulder": 1, "white_clip": 0})"},
                             {"filmic", R"({"toe": 0.5, "shoulder": 0.5})"},
                             {"gran_turismo", R"({"linear_length": 1})"},
                             {"aces2", "{}"}});
  for (const auto& [name, parameters] : cases) {
    const Tonemap t = Named(name, parameters);
    for (const Vec3& c :
         Apply(Prepared(t),
               {Grey(0), Grey(-1e12), Grey(1e12), {1e12, -1e12, 0}, {0, 0, 1e12}, Grey(1e-38), {-1, 1e-20, 0}})) {
      for (const double v : c) EXPECT_TRUE(v >= 0 && v <= t.gran_turismo.peak) << name << parameters << " gives " << v;
    }
  }
}

TEST_P(TonemapTest, GreyRisesFromExactBlack) {
  for (const char* name : {"gran_turismo", "filmic", "aces", "aces2", "neutral", "agx", "agx_blender", "pbr_neutral",
                           "hable", "reinhard"}) {
    const StageList stages = Prepared(Named(name));
    double last = stages(Grey(0))[1];
    EXPECT_LT(last, 1e-7) << name;
    for (int step = -96; step < 96; ++step) {
      const Vec3 c = stages(Grey(std::exp2(step / 8.0)));
      EXPECT_GE(c[1], last - 1e-6) << name;
      EXPECT_TRUE(IsNear(c, Grey(c[1]), 2e-3)) << name;
      last = c[1];
    }
  }
}

}  // namespace
}  // namespace hdrgrade
