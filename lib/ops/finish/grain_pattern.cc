#include "ops/finish/grain_pattern.h"

#include <cmath>
#include <numbers>
#include <utility>

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/grain_pattern.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Adds `weight` times the values of one row of the lattice, which have a mean of 0 and a deviation of 1. Both halves of
// the key enter the hash, so that no row is another one shifted.
void AddLatticeRow(uint64_t key, int first_point, int points, float weight, float* sums) {
  // Wellons's lowbias32.
  constexpr uint32_t kFirstFactor = 0x7FEB352D;
  constexpr uint32_t kSecondFactor = 0x846CA68B;
  constexpr float kTop = 0xFFFF;
  const hn::RebindToUnsigned<FloatTag> d;
  // The difference of the hash's halves is triangular.
  const float scale = weight * std::sqrt(6.F) / kTop;
  auto counter = hn::BitCast(d, Truncated(Ramp(0)) + SplatInt(first_point)) + hn::Set(d, static_cast<uint32_t>(key));
  for (int i = 0; i < points; i += kLanes, counter = counter + hn::Set(d, kLanes)) {
    auto bits = (counter ^ hn::ShiftRight<16>(counter)) * hn::Set(d, kFirstFactor);
    bits = (bits ^ hn::ShiftRight<15>(bits) ^ hn::Set(d, static_cast<uint32_t>(key >> 32))) * hn::Set(d, kSecondFactor);
    bits = bits ^ hn::ShiftRight<16>(bits);
    const VInt difference = hn::BitCast(kInts, hn::ShiftRight<16>(bits) - (bits & hn::Set(d, 0xFFFF)));
    Store(hn::MulAdd(ToFloat(difference), Splat(scale), Load(sums + i)), sums + i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddLatticeRow);

namespace {

// One step of SplitMix64 (Steele, Lea and Flood 2014).
uint64_t Scrambled(uint64_t bits) {
  bits += 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

}  // namespace

GrainPattern::GrainPattern(double size, int64_t frame_number, const Window& picture, double pixel_aspect,
                           const Window& region)
    : seed_(Scrambled(static_cast<uint64_t>(frame_number))),
      area_(Intersection(
          region, {picture.x - picture.width, picture.y - picture.height, 3 * picture.width, 3 * picture.height})) {
  if (area_.empty()) return;
  const double longer_side = std::max(picture.width * pixel_aspect, Double(picture.height));
  across_ = AxisFor(size, longer_side / pixel_aspect, area_.x - picture.x, area_.width);
  down_ = AxisFor(size, longer_side, area_.y - picture.y, area_.height);
}

GrainPattern::Axis GrainPattern::AxisFor(double size, double longer_side, int first_pixel, int pixels) {
  // In steps of the lattice. With the points further apart they would show, and the Gaussian ends at 3 sigma.
  constexpr double kSigma = 2.0 / 3;
  constexpr double kReach = 2;
  const double steps_per_reference_pixel = kSigma / size;
  const double reference_pixels = kReferenceSide / longer_side;
  // A box with the spread of the reference pixels that one of ours holds.
  const double box = std::sqrt(std::max(reference_pixels * reference_pixels - 1, 0.0)) * steps_per_reference_pixel;
  const auto centre_of = [&](int i) { return (first_pixel + i + 0.5) * reference_pixels * steps_per_reference_pixel; };
  const auto first_tap = [&](int i) { return Int(std::floor(centre_of(i) - kReach - box / 2)) + 1; };
  const auto last_tap = [&](int i) { return Int(std::floor(centre_of(i) + kReach + box / 2)); };
  const auto gaussian = [](double x) { return std::exp(-x * x / (2 * kSigma * kSigma)); };
  const auto integral = [](double x) {
    return std::erf(x / (std::numbers::sqrt2 * kSigma)) * kSigma * std::sqrt(std::numbers::pi / 2);
  };
  // The sum of a point sample's squared weights is within 2.5% of this one's square, wherever it lies.
  const double norm = std::sqrt(kSigma * std::sqrt(std::numbers::pi));
  constexpr double kLeastBox = 1e-3;

  Axis axis{first_tap(0), last_tap(pixels - 1) + 1 - first_tap(0), {}};
  axis.filter = {axis.points, pixels, AxisFilter::Edge::kClamp, [&](int i, AxisFilter::Taps& taps) {
                   for (int point = first_tap(i); point <= last_tap(i); ++point) {
                     const double x = point - centre_of(i);
                     const double weight =
                         box < kLeastBox ? gaussian(x) : (integral(x + box / 2) - integral(x - box / 2)) / box;
                     taps.push_back({point - axis.first_point, weight / norm});
                   }
                 }};
  return axis;
}

GrainPattern::Cursor::Cursor(const GrainPattern& pattern) : pattern_(pattern), row_(pattern.across_.points, 1, 1) {}

const Run& GrainPattern::Cursor::Read(int x, int y, int count) {
  const Window& area = pattern_.area_;
  const Window run{x, y, count, 1};
  const Window part = Intersection(run, area);
  if (part != run) noise_ = {};
  if (part.empty()) return noise_;
  if (std::exchange(y_, y) != y) {
    const AxisFilter& down = pattern_.down_.filter;
    row_.Clear();
    for (int tap = 0; tap < down.taps(); ++tap) {
      const int lattice_row = pattern_.down_.first_point + down.starts()[y - area.y] + tap;
      const uint64_t key = Scrambled(pattern_.seed_ + static_cast<uint64_t>(lattice_row));
      const auto add = HWY_DYNAMIC_DISPATCH(AddLatticeRow);
      add(key, pattern_.across_.first_point, row_.width(), down.weights(tap)[y - area.y], row_.Row(0, 0));
    }
  }
  FilterRow(row_, pattern_.across_.filter, part.x - area.x, part.width, {noise_.data() + (part.x - x)});
  std::fill(noise_.data() + (part.right() - x), noise_.data() + count, 0.F);
  return noise_;
}

}  // namespace hdrgrade
#endif
