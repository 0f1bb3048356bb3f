#include "preset/unity/curve.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/format.h"
#include "base/numbers.h"
#include "base/text.h"
#include "preset/values.h"

namespace hdrgrade::unity {
namespace {

constexpr double kTolerance = 3e-5;
constexpr double kStepWidth = 1e-6;  // A jump becomes a line this wide.
constexpr double kSlopeUnit = 1e-6;  // Finer digits of an estimated slope are noise.
constexpr double kSteepest = kCurveKeyParts[0].range.max;

double ReadSlope(const Value& key, std::string_view name) {
  const std::string_view text = key.TextAt(name);
  if (text == "Infinity" || text == "-Infinity" || text == "∞" || text == "-∞") return INFINITY;
  return key.NumberAt(name, 0);
}

CurveKey ReadKey(const Value& value) {
  CurveKey key{value.At("time").Number(), value.At("value").Number(), ReadSlope(value, "inSlope"),
               ReadSlope(value, "outSlope")};
  const double mode = value.NumberAt("weightedMode", 0);
  const auto weight = [&](std::string_view name) { return std::clamp(value.NumberAt(name, 1.0 / 3), 0.0, 1.0); };
  if (mode == 1 || mode == 3) key.in_weight = weight("inWeight");
  if (mode == 2 || mode == 3) key.out_weight = weight("outWeight");
  return key;
}

// In order, with the neighbouring turns' keys if the curve loops.
CurveKeys ReadKeys(const Value& texture_curve, CurveUse use) {
  const bool by_hue = use == CurveUse::kHueShift || use == CurveUse::kHueFactor;
  const std::optional<Value> old_form = texture_curve.Find("curve");
  CurveKeys keys;
  for (const Value& key : (old_form ? *old_form : texture_curve.At("m_Curve")).At("m_Curve").Items())
    keys.push_back(ReadKey(key));
  if (keys.empty()) return {{0, texture_curve.NumberAt("m_ZeroValue", use == CurveUse::kChannel ? 0 : 0.5)}};
  std::ranges::stable_sort(keys, {}, &CurveKey::x);
  if (texture_curve.NumberAt("m_Loop", by_hue ? 1 : 0) == 0 || keys.size() == 1) return keys;
  CurveKey before = keys.back();
  CurveKey after = keys.front();
  before.x -= 1;
  after.x += 1;
  if (before.x < keys.front().x) keys.insert(keys.begin(), before);
  if (after.x > keys.back().x) keys.push_back(after);
  return keys;
}

// Unity's curve from one key to the next, or beyond its ends, and what is made of it.
class Segment {
 public:
  // The one that starts at or before `x`.
  Segment(const CurveKeys& keys, double x, CurveUse use) : ends_(EndsAround(keys, x)), use_(use) {}

  double Unclamped(double x) const { return curve_(x); }
  double operator()(double x) const {
    return std::clamp(curve_(x), 0.0, 1.0) * gain() * (use_ == CurveUse::kSaturation ? x : 1) -
           (use_ == CurveUse::kHueShift ? 0.5 : 0);
  }
  double gain() const { return use_ == CurveUse::kChannel || use_ == CurveUse::kHueShift ? 1 : 2; }
  // One key, if it is flat.
  const CurveKeys& ends() const { return ends_; }

 private:
  static CurveKeys EndsAround(const CurveKeys& keys, double x) {
    const auto next = std::ranges::upper_bound(keys, x, {}, &CurveKey::x);
    const CurveKey& left = next == keys.begin() ? *next : *(next - 1);
    const bool holds = next == keys.begin() || next == keys.end() || std::isinf(left.out_slope.value_or(0)) ||
                       std::isinf(next->in_slope.value_or(0));
    return holds ? CurveKeys{left} : CurveKeys{left, *next};
  }

  CurveKeys ends_;
  CurveUse use_;
  Spline curve_{ends_, Spline::Ends::kHold};
};

// The first place at which `differs` holds. The places tried lie closer together towards the ends.
template <class Differs>
std::optional<double> FirstWhere(double from, double to, const Differs& differs) {
  constexpr int kPlaces = 256;
  for (int i = 1; i < kPlaces; ++i) {
    const double x = std::lerp(from, to, (1 - std::cos(std::numbers::pi * i / kPlaces)) / 2);
    if (differs(x)) return x;
  }
  return std::nullopt;
}

template <class A, class B>
bool Agree(const A& a, const B& b, double from, double to, double tolerance = kTolerance) {
  return !FirstWhere(from, to, [&](double x) { return std::abs(a(x) - b(x)) > tolerance; });
}

double TidySlope(double slope) { return Rounded(std::clamp(slope, -kSteepest, kSteepest)); }

class Fitter {
 public:
  Fitter(const Value& source, double first_value) : source_(source), keys_{{0, Rounded(first_value)}} {}

  // Goes on from the last key to `end`.
  void Follow(const Segment& f, double end) {
    const double start = keys_.back().x;
    if (end - start < 4 * kStepWidth) {
      LineTo(end, f(end));
      return;
    }
    if (const CurveKeys& own = f.ends(); own.size() == 2 && Rounded(own[0].x) == start && Rounded(own[1].x) == end) {
      const CurveKey left{start, 0, {}, own[0].out_slope.value_or(0) * f.gain(), {}, own[0].out_weight};
      if (Try(f, left, {end, 0, own[1].in_slope.value_or(0) * f.gain(), {}, own[1].in_weight})) return;
    }
    // The slopes are taken a little inside, since an end may lie at a corner.
    const double h = std::min(10 * kStepWidth, (end - start) / 8);
    const auto slope = [&](double x, double step) {
      const double estimate = (-5 * f(x + step) + 8 * f(x + 2 * step) - 3 * f(x + 3 * step)) / (2 * step);
      return std::round(estimate / kSlopeUnit) * kSlopeUnit;
    };
    if (Try(f, {start, 0, {}, slope(start, h)}, {end, 0, slope(end, -h)})) return;
    Follow(f, Rounded(Corner(f, start + kStepWidth, end - kStepWidth).value_or((start + end) / 2)));
    Follow(f, end);
  }

  void LineTo(double x, double y) {
    const double slope = TidySlope((y - keys_.back().y) / (x - keys_.back().x));
    keys_.back().out_slope = slope;
    Append({x, Rounded(y), slope});
  }

  const CurveKeys& keys() const { return keys_; }

 private:
  // Where the curve meets or leaves a bound.
  static std::optional<double> Corner(const Segment& f, double from, double to) {
    const auto side = [&](double x) { return Int(f.Unclamped(x) > 1) - Int(f.Unclamped(x) < 0); };
    const auto has_crossed = [&, first = side(from)](double x) { return side(x) != first; };
    const std::optional<double> crossed = FirstWhere(from, to, has_crossed);
    if (!crossed) return std::nullopt;
    for (to = *crossed; to - from > kStepWidth / 1000;) (has_crossed((from + to) / 2) ? to : from) = (from + to) / 2;
    return to;
  }

  // Takes the tangents of the two keys, if one segment then follows `f`.
  bool Try(const Segment& f, const CurveKey& tangent, CurveKey right) {
    CurveKey left = keys_.back();
    left.out_slope = TidySlope(tangent.out_slope.value_or(0));
    left.out_weight = tangent.out_weight;
    right.y = Rounded(f(right.x));
    right.in_slope = TidySlope(right.in_slope.value_or(0));
    if (!Agree(Spline({left, right}, Spline::Ends::kHold), f, left.x, right.x)) return false;
    keys_.back() = left;
    Append(right);
    return true;
  }

  void Append(const CurveKey& key) {
    if (keys_.size() == kMaxCurveKeys)
      source_.Refuse(fmt::format("needs more than the limit of {} keys", keys_.size()));
    keys_.push_back(key);
  }

  const Value& source_;
  CurveKeys keys_;
};

// With keys at 0 and at 1.
CurveKeys Fitted(const Value& source, const CurveKeys& own, CurveUse use, bool repeats) {
  std::vector<double> joints{0};
  for (const CurveKey& key : own) {
    if (key.x > joints.back() + 3 * kStepWidth && key.x < 1 - 3 * kStepWidth) joints.push_back(Rounded(key.x));
  }
  joints.push_back(1);
  const auto from_joint = [&](size_t i) {
    return Segment(own, i + 1 < joints.size() ? (joints[i] + joints[i + 1]) / 2 : 1, use);
  };
  Fitter fitter(source, from_joint(0)(0));
  for (size_t i = 1; i < joints.size(); ++i) {
    const Segment f = from_joint(i - 1);
    const double next = repeats && joints[i] == 1 ? fitter.keys().front().y : from_joint(i)(joints[i]);
    const bool jumps = std::abs(f(joints[i]) - next) > kTolerance / 2;
    fitter.Follow(f, jumps ? Rounded(joints[i] - kStepWidth) : joints[i]);
    if (jumps) fitter.LineTo(joints[i], next);
  }
  CurveKeys keys = fitter.keys();
  if (repeats) keys.back().y = keys.front().y;
  return keys;
}

// Drops the keys at 0 and 1 if the author has none there and ours does as well without.
CurveKeys WithoutSpareEnds(const CurveKeys& keys, const CurveKeys& own, Spline::Ends ends) {
  const auto own_at = [&](double x) {
    return std::ranges::find(own, x, [](const CurveKey& key) { return Rounded(key.x); });
  };
  const Spline whole(keys, ends);
  for (const auto& [drops_first, drops_last] : {std::pair(true, true), {true, false}, {false, true}}) {
    if ((drops_first && own_at(0) != own.end()) || (drops_last && own_at(1) != own.end())) continue;
    CurveKeys fewer(keys.begin() + Int(drops_first), keys.end() - Int(drops_last));
    if (fewer.empty()) continue;
    const Spline shorter(fewer, ends);
    if (Agree(whole, shorter, 0, keys[1].x) && Agree(whole, shorter, keys[keys.size() - 2].x, 1)) return fewer;
  }
  return keys;
}

bool IsNeutral(const CurveKeys& keys, CurveUse use) {
  const auto neutral = [use](double x) {
    return use == CurveUse::kChannel || use == CurveUse::kSaturation ? x : use == CurveUse::kHueShift ? 0 : 1;
  };
  const Spline curve(keys, Spline::Ends::kHold);
  for (size_t i = 1; i < keys.size(); ++i) {
    if (!Agree(curve, neutral, keys[i - 1].x, keys[i].x, kTolerance / 10)) return false;
  }
  return true;
}

}  // namespace

CurveKeys ConvertCurve(const Value& texture_curve, CurveUse use) {
  const bool repeats = use == CurveUse::kHueShift || use == CurveUse::kHueFactor;
  const CurveKeys own = ReadKeys(texture_curve, use);
  const CurveKeys keys = Fitted(texture_curve, own, use, repeats);
  if (IsNeutral(keys, use)) return {};
  const auto open_ends = use == CurveUse::kChannel ? Spline::Ends::kRise : Spline::Ends::kHold;
  return WithoutSpareEnds(keys, own, repeats ? Spline::Ends::kRepeat : open_ends);
}

double Rounded(double value) {
  constexpr double kNoise = 1e-9;
  return std::abs(value) < kNoise ? 0 : ParseNumber(fmt::format("{:.7g}", value)).value_or(value);
}

}  // namespace hdrgrade::unity
